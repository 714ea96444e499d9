"""The Go kernel under Jupyter's own client and tests, the tours, and the command's pictures."""

import base64
import io
import json
import os
import socket
from queue import Empty
from xml.etree import ElementTree

import jupyter_kernel_test
import matplotlib.image
import nbclient
import nbformat
import pytest
from conftest import BUILD, CLI, ROOT, WATER, run
from jupyter_client.manager import start_new_kernel

KERNEL = BUILD / "bin" / "qmdgraph-kernel"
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
        run(KERNEL, "install", cwd="/")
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


@pytest.fixture(scope="module")
def kernel(_installed, tmp_path_factory):
    manager, client = start_new_kernel(kernel_name="qmdgraph", cwd=tmp_path_factory.mktemp("elsewhere"))

    def execute(code, meanwhile=None):
        shown = []

        def note(message):
            shown.append(json.dumps(message["content"], ensure_ascii=False) * (message["msg_type"] != "execute_input"))
            if meanwhile and message["msg_type"] == "stream":
                meanwhile()

        status = client.execute_interactive(code, output_hook=note, timeout=120)["content"]["status"]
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


def test_interrupt_keeps_the_variables(kernel):
    manager, _, execute = kernel
    code = 'import "fmt"\nkept := func() int { return 77 }\nfmt.Print("on")\nfor {}'
    status, shown = execute(code, manager.interrupt_kernel)
    assert (status, "interrupted" in shown) == ("error", True)
    assert '"77"' in execute("kept()")[1]


def test_an_unknown_comm_is_closed(kernel):
    _, client, _ = kernel
    client.shell_channel.send(client.session.msg("comm_open", {"comm_id": "7", "target_name": "widget", "data": {}}))
    while (message := client.get_iopub_msg(timeout=20))["msg_type"] != "comm_close":
        pass
    assert message["content"]["comm_id"] == "7"


def test_install_says_what_it_lacks(tmp_path):
    assert "install --source FOLDER" in run(KERNEL, "install", "--source", tmp_path, status=1).stderr
    assert "needs Go" in run(KERNEL, "install", env={"PATH": str(tmp_path)}, status=1).stderr


def test_it_obeys_the_connection_file(kernel):
    manager, client, _ = kernel
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.2", manager.shell_port))
    key, client.session.key = client.session.key, b"another"
    with pytest.raises((TimeoutError, Empty)):
        client.kernel_info(reply=True, timeout=1)
    client.session.key = key


# What the text of each tour counts on.
ANSWERS = {
    "assign": "Assigned, it has 0.0",
    "bonds": "10 double bonds, and leaves 2 electrons",
    "density": "hartree, a relative error of",
    "fragments": "The first lasting reaction is C3H6N6O6",
    "go-density": "the cores hold 9",
    "go-spin": "resabit without a field, and arithmetic with one",
    "partition": "No. The objective 'cut' cuts the fewest edges",
    "reactions": "FH2 → FH + H",
    "spin": "-6.26354953",
}


@pytest.mark.parametrize("tour", sorted(TOURS.glob("*.ipynb")), ids=lambda tour: tour.stem)
def test_tour(tour):
    notebook = nbclient.execute(nbformat.read(tour, 4), cwd=TOURS, timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert {output.get("name") for output in outputs} == {None, "stdout"}
    printed = "".join(output.get("text", "") for output in outputs)
    assert ANSWERS[tour.stem] in printed
    for png in (output["data"]["image/png"] for output in outputs if "image/png" in output.get("data", {})):
        assert matplotlib.image.imread(io.BytesIO(base64.b64decode(png))).shape[1] <= 1000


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
