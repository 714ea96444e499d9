package machine

import (
	"testing"
	"testing/fstest"
)

func TestThreads(t *testing.T) {
	for _, c := range []struct {
		ours, openMP string
		want         int
	}{{"3", "5", 3}, {"", "5,2", 5}, {"many", " 6 ", 6}, {"0", "", 8}} {
		t.Setenv("QMDGRAPH_NUM_THREADS", c.ours)
		t.Setenv("OMP_NUM_THREADS", c.openMP)
		if got := Threads(8); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestCgroupFree(t *testing.T) {
	for want, files := range map[int64]map[string]string{
		unlimited: {},
		650: {
			"proc/self/cgroup":                  "0::/job/step\n",
			"sys/fs/cgroup/job/step/memory.max": "max\n",
			"sys/fs/cgroup/job/memory.max":      "1000\n",
			"sys/fs/cgroup/job/memory.current":  "400\n",
			"sys/fs/cgroup/job/memory.stat":     "anon 350\ninactive_file 50\n",
		},
		30: {
			"proc/self/cgroup":                           "3:cpu:/a\n2:memory:/hidden\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "100\n",
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "70\n",
		},
	} {
		root := fstest.MapFS{}
		for name, text := range files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := cgroupFree(root); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	}
}
