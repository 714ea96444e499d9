package machine

import (
	"io/fs"
	"math"
	"os"
	"path"
	"runtime/metrics"
	"strconv"
	"strings"
)

const unlimited = math.MaxInt64 / 2

// FreeMemory returns the bytes that this process can still allocate without
// being killed. Where the system does not say, there is no bound.
func FreeMemory() int64 {
	root := os.DirFS("/")
	// The Go heap reuses its idle pages before it asks for more. Those it has
	// given back count as free in the system, but still take address space.
	kept, released := idleHeap()
	// Half of the address space: a growing heap leaves holes that are too small to reuse.
	return kept + min(systemFree(root), cgroupFree(root), addressSpaceFree(root)/2+released)
}

func systemFree(root fs.FS) int64 {
	if kib, ok := number(root, "proc/meminfo", "MemAvailable:"); ok {
		return kib << 10
	}
	return freeWithoutProc()
}

// FreeAddressSpace returns the size of an array that is sure to find a place,
// whatever holes the heap has.
func FreeAddressSpace() int64 { return addressSpaceFree(os.DirFS("/")) }

// IdleHeap returns the bytes that the Go heap has mapped and does not use.
func IdleHeap() int64 {
	kept, released := idleHeap()
	return kept + released
}

func idleHeap() (kept, released int64) {
	idle := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(idle)
	return int64(idle[0].Value.Uint64()), int64(idle[1].Value.Uint64())
}

// addressSpaceFree honours ulimit -v and -d, which batch systems often set.
func addressSpaceFree(root fs.FS) int64 {
	free := int64(unlimited)
	for _, kind := range [...]struct {
		limit, used string
		step        int64 // by which the Go heap grows
	}{{"Max address space", "VmSize:", 64 << 20}, {"Max data size", "VmData:", 4 << 20}} {
		if limit, ok := number(root, "proc/self/limits", kind.limit); ok {
			usedKiB, _ := number(root, "proc/self/status", kind.used)
			free = min(free, max(limit-usedKiB<<10-kind.step, 0))
		}
	}
	return free
}

// cgroupFree returns the least room left in the process's memory cgroup and
// its ancestors, counting file cache that can be dropped as room.
func cgroupFree(root fs.FS) int64 {
	free := int64(unlimited)
	membership, _ := fs.ReadFile(root, "proc/self/cgroup") // none: no cgroups
	for line := range strings.Lines(string(membership)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) != 3 {
			continue
		}
		mount, limitFile, usedFile, cacheKey := "sys/fs/cgroup", "memory.max", "memory.current", "inactive_file "
		if strings.Contains(fields[1], "memory") {
			mount, cacheKey = "sys/fs/cgroup/memory", "total_inactive_file "
			limitFile, usedFile = "memory.limit_in_bytes", "memory.usage_in_bytes"
		} else if fields[1] != "" {
			continue
		}
		for dir := path.Join(mount, fields[2]); strings.HasPrefix(dir, mount); dir = path.Dir(dir) {
			if limit, ok := number(root, path.Join(dir, limitFile), ""); ok {
				used, _ := number(root, path.Join(dir, usedFile), "")
				cache, _ := number(root, path.Join(dir, "memory.stat"), cacheKey)
				free = min(free, max(min(limit, unlimited)-used+cache, 0))
			}
		}
	}
	return free
}

// number returns the integer that follows key at the start of a line of file.
func number(root fs.FS, file, key string) (int64, bool) {
	text, err := fs.ReadFile(root, file)
	if err != nil {
		return 0, false
	}
	for line := range strings.Lines(string(text)) {
		if rest, found := strings.CutPrefix(line, key); found {
			first, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			n, err := strconv.ParseInt(first, 10, 64)
			return n, err == nil
		}
	}
	return 0, false
}
