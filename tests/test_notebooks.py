"""The Go kernel under Jupyter's own client and tests, the tours, and the pictures."""

import json
import os
import socket
import time
from queue import Empty
from xml.etree import ElementTree

import jupyter_kernel_test
import matplotlib.image
import nbclient
import nbformat
import numpy as np
import pytest
import scipy.sparse
from conftest import BUILD, CLI, ROOT, WATER, run
from jupyter_client.manager import start_new_kernel

import qmdgraph

TOURS = ROOT / "notebooks" / "tours"
PROTON, PATH, LOADS = (ROOT / "examples" / "data" / name for name in ("proton.xyz", "path.mtx", "loads.csv"))
OURS = "github.com/qmdgraph/qmdgraph"
TABLE = f"""import ("{OURS}/kernels/table"; "{OURS}/notebooks")
notebooks.Frame(&table.Table{{Columns: []table.Column{{{{Name: "a<b", Values: make([]int32, 99)}}}}}})"""


@pytest.fixture(scope="module", autouse=True)
def _installed(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JUPYTER_DATA_DIR", str(tmp_path_factory.mktemp("jupyter")))
        patch.setenv("PATH", f"{BUILD}/venv/bin:{os.environ['PATH']}")
        run(BUILD / "bin" / "qmdgraph-kernel", "install")
        yield


class TestProtocol(jupyter_kernel_test.KernelTests):
    kernel_name, language_name, file_extension = "qmdgraph", "go", ".go"
    code_hello_world = 'import "fmt"\nfmt.Println("hello, world")'
    code_stderr = 'import ("fmt"; "os")\nfmt.Fprintln(os.Stderr, "oops")'
    completion_samples = ({"text": "disp", "matches": {"display"}},)
    complete_code_samples = ("1", "for i := 0; i < 2; i++ {}", "func f() {}")
    incomplete_code_samples = ("func f() {", "x := `a", "1 +")
    invalid_code_samples = ("x := := 1",)
    code_generate_error = 'panic("no")'
    code_execute_result = ({"code": "1 + 2", "result": "3"},)
    code_display_data = ({"code": "display(1)", "mime": "text/plain"},)
    code_inspect_sample = "display"


@pytest.fixture
def kernel():
    manager, client = start_new_kernel(kernel_name="qmdgraph")

    def execute(code, meanwhile=None):
        shown = []

        def note(message):
            shown.append(json.dumps(message["content"], ensure_ascii=False) * (message["msg_type"] != "execute_input"))
            if meanwhile and message["msg_type"] == "stream":
                meanwhile()

        status = client.execute_interactive(code, output_hook=note, timeout=20)["content"]["status"]
        return status, "".join(shown)

    yield manager, client, execute
    client.stop_channels()
    manager.shutdown_kernel()


def test_tables_completion_and_inspection(kernel):
    _, client, execute = kernel
    status, shown = execute(TABLE)
    assert (status, "<th>a&lt;b</th>" in shown, "99 rows" in shown, shown.count("<tr>")) == ("ok", True, True, 22)
    assert execute(f'import "{OURS}/kernels/density"\no := density.DefaultOptions()')[0] == "ok"
    for code, match in {"density.Sol": "Solve", "é := o.Thres": "Threshold"}.items():
        reply = client.complete(code, reply=True, timeout=9)["content"]
        assert (reply["matches"][0], reply["cursor_start"]) == (match, code.index(".") + 1)
    assert "context.Context" in client.inspect("density.Solve(", reply=True, timeout=9)["content"]["data"]["text/plain"]


def test_user_expressions_and_malformed_requests_are_answered(kernel):
    _, client, _ = kernel
    asked = {"good": "x + 1", "bad": "y"}
    values = client.execute("x := 2", user_expressions=asked, reply=True, timeout=20)["content"]["user_expressions"]
    assert (values["good"]["data"]["text/plain"], values["bad"]["status"]) == ("3", "error")
    client.shell_channel.send(client.session.msg("execute_request", {"code": 1}))
    assert client.get_shell_msg(timeout=20)["content"]["status"] == "error"


def test_interrupt_stops_a_solve_and_keeps_the_variables(kernel):
    manager, _, execute = kernel
    endless = f"""import ("context"; "fmt"; "time"; "{OURS}/kernels/spin")
ctx, ended := context.Background(), make(chan int)
chain, options := spin.DefaultChain(spin.Field, 36), spin.Options{{Order: spin.Evbit, Parts: 2}}
go func() {{ defer close(ended); spin.Solve(ctx, chain, options) }}()
select {{ case <-ended: panic("too soon"); case <-time.After(time.Second / 4): }}"""
    assert execute(endless)[0] == "ok"
    for code in ("for {}", "time.Sleep(time.Hour)"):
        status, shown = execute(f'fmt.Print("on")\n{code}', lambda: (time.sleep(0.3), manager.interrupt_kernel()))
        assert (status, "interrupted" in shown) == ("error", True)
    assert execute("<-ended")[0] == "ok"
    assert execute("spin.Solve(ctx, spin.DefaultChain(spin.Full, 4), spin.Options{})")[0] == "ok"


@pytest.mark.parametrize(
    "code",
    ["func f(n int) int { return f(n+1) + 1 }\nf(0)", 'import "time"\nfunc f() { panic(1) }\ngo f()\ntime.Sleep(9e9)'],
)
def test_no_cell_kills_the_kernel(kernel, code):
    *_, execute = kernel
    status, shown = execute(code)
    assert (status, "the kernel goes on" in shown) == ("error", True)
    assert '"3"' in execute("1 + 2")[1]


def test_it_obeys_the_connection_file(kernel):
    manager, client, _ = kernel
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.2", manager.shell_port))
    client.session.key = b"another"
    with pytest.raises((TimeoutError, Empty)):
        client.kernel_info(reply=True, timeout=1)


@pytest.mark.parametrize("tour", sorted(TOURS.glob("*.ipynb")), ids=lambda tour: tour.stem)
def test_tour(tour):
    notebook = nbclient.execute(nbformat.read(tour, 4), cwd=TOURS, timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert {output.get("name") for output in outputs} == {None, "stdout"}


@pytest.mark.parametrize(
    "command",
    [
        ["density", WATER, "--occupied", 135, "--method", "graph", "--parts", 3],
        ["partition", WATER, "--parts", 3],
        ["match", PATH, "--b", 1],
        ["assign", LOADS, "--ranks", 2],
        ["fragments", PROTON],
        ["bonds", PROTON],
        ["spin", "--sites", 40],
    ],
    ids=lambda command: command[0],
)
def test_the_command_draws(command, tmp_path):
    for name in ("a.svg", "a.png"):
        run(CLI, *command, "--plot", tmp_path / name)
    assert ElementTree.parse(tmp_path / "a.svg").getroot().tag.endswith("svg")
    assert 0.5 < matplotlib.image.imread(tmp_path / "a.png").mean() < 0.9999
    assert ".svg or .png" in run(CLI, *command, "--plot", tmp_path / "a.pdf", status=2).stderr


def test_a_name_stays_text(tmp_path):
    (tmp_path / "a.xyz").write_text("1\n<script>&$_\nH 0 0 0\n")
    run(CLI, "bonds", tmp_path / "a.xyz", "--plot", tmp_path / "a.svg")
    assert "<script>&$_" in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()


def test_large_inputs_are_binned():
    [image] = qmdgraph.plot.sparsity(scipy.sparse.eye(10**6), np.arange(10**6) % 2).axes[0].images
    assert (image.get_array()[..., 3] > 0).tolist() == np.eye(256, dtype=bool).tolist()
    heights = qmdgraph.plot.loads(np.arange(10**6)).axes[0].patches[0].get_data().values
    assert (len(heights), heights[-1]) == (512, 10**6 - 1)
    assert qmdgraph.plot.molecule(qmdgraph.bonds([8, 8, 8], pairs=[[0, 1], [1, 2]]))._repr_png_()[1:4] == b"PNG"
    assert len(qmdgraph.plot.spin("field", 30, order="evbit").axes) == 1
