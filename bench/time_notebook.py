"""Time the Go kernel under Jupyter's client: a hundred cells, completion, interrupts, and loops beside go run."""

import os
import re
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

from jupyter_client.manager import start_new_kernel
from tables import header, row

ROOT = Path(__file__).resolve().parent.parent
KERNEL = Path(os.environ.get("QMDGRAPH_BUILD", ROOT / "build")) / "bin" / "qmdgraph-kernel"
OURS = "github.com/qmdgraph/qmdgraph"
FIRST = f"""import ("context"; "fmt"; "math"; "time"; "{OURS}/formats/plot"; "{OURS}/notebooks")
import ("{OURS}/kernels/density"; "{OURS}/kernels/spin")
ctx, options := context.Background(), density.DefaultOptions()
options.Method = density.Sparse
h, err := notebooks.ReadMatrix(ctx, "examples/data/water27.mtx.gz")
func f0(x float64) float64 {{ return x }}"""

# These take turns. # is the number of the turn, and @ that of the one before.
CELLS = {
    "a function and a type": "type T# struct{ x float64 }\nfunc (t T#) get() float64 { return f#(t.x) }\n"
    "func f#(x float64) float64 { return f@(x) + 1 }\nv# := T#{1}\nget# := func() float64 { return v#.get() }",
    "a solve": "r#, err := density.Solve(ctx, density.System{Hamiltonian: h, Occupied: 135}, options)\nr#",
    "a dataframe and a picture": "plot.Row(notebooks.PlotConvergence(notebooks.Frame(r#.Tables()[0])))",
    "an edit that all depend on": "func f0(x float64) float64 { return # * x }\nfmt.Println(get#())",
}
QUESTIONS = ["density.DefaultOptions().Thr", "r1.Tables()[0].Col", 'import "gonum.org/v1/gonum/st']

DECLARATIONS = """func square(x float64) float64 { return x * x }
func fib(n int) int { if n < 2 { return n }; return fib(n-1) + fib(n-2) }
func upTo(n int) func(func(int) bool) {
    return func(yield func(int) bool) { for i := 0; i < n && yield(i); i++ {} }
}
"""
# Each has its variables, its loop, and its result.
LOOPS = {
    "integers": ("s := 0", "for i := 0; i < 10_000_000; i++ { s += i ^ i>>3 }", "s"),
    "calls": ("z := 0.0", "for i := range 4_000_000 { z += math.Sqrt(square(float64(i))) }", "z"),
    "a slice": ("xs, u := make([]float64, 1000), 0.0", "for range 10_000 { for _, x := range xs { u += x } }", "u"),
    "a matrix product": (
        "n := 200\na, b, c := make([]float64, n*n), make([]float64, n*n), make([]float64, n*n)",
        "for i := range n { for k := range n { for j := range n { c[i*n+j] += a[i*n+k] * b[k*n+j] } } }",
        "c[0]",
    ),
    "the same, of a size that is not constant": (
        "m := int(math.Pow(200, 1))\nd, e, g := make([]float64, m*m), make([]float64, m*m), make([]float64, m*m)",
        "for i := range m { for k := range m { for j := range m { g[i*m+j] += d[i*m+k] * e[k*m+j] } } }",
        "g[0]",
    ),
    "an iterator": ("t := 0", "for i := range upTo(10_000_000) { t += i ^ i>>3 }", "t"),
    "recursion": ("f := 0", "f = fib(31)", "f"),
}


def timed(loop: str, result: str) -> str:
    """Return code that prints the best of many short runs, of several copies: a loop's place in memory matters."""
    once = f"began := time.Now()\n{loop}\nbest = min(best, time.Since(began))"
    copies = "".join(f"for range 10 {{\n{once}\n}}\n" + "best += best >> 40\n" * k for k in range(6))
    return f'best = time.Hour\n{copies}fmt.Println("took", 1000*best.Seconds(), {result})\n'


def best(printed: str) -> list[float]:
    return [float(milliseconds) for milliseconds in re.findall(r"took (\S+)", printed)]


def execute(client: Any, code: str, meanwhile: Any = None) -> tuple[float, str]:
    printed: list[str] = []

    def note(message: Any) -> None:
        if message["msg_type"] == "stream":
            printed.append(message["content"]["text"])
            if meanwhile:
                meanwhile()

    began = time.perf_counter()
    reply = client.execute_interactive(code, output_hook=note, timeout=300)["content"]
    if reply["status"] != "ok" and not meanwhile:
        raise SystemExit(f"{code}\n{reply['evalue']}")
    return time.perf_counter() - began, "".join(printed)


def cells(client: Any) -> None:
    first = execute(client, FIRST)[0]
    times: dict[str, list[float]] = {name: [] for name in CELLS}
    for turn in range(1, 100 // len(CELLS) + 1):
        for name, code in CELLS.items():
            times[name].append(execute(client, code.replace("#", str(turn)).replace("@", str(turn - 1)))[0])
    header("of 100 cells", "first, s", "median", "last", "slowest")
    row("the kernel's start and first cell", first, "", "", "")
    for name, seconds in times.items():
        row(name, seconds[0], statistics.median(seconds), seconds[-1], max(seconds))
    header("completion after them", "s")
    for code in QUESTIONS:
        began = time.perf_counter()
        if not client.complete(code, reply=True, timeout=60)["content"]["matches"]:
            raise SystemExit(f"nothing completes {code}")
        row(f"`{code}`", time.perf_counter() - began)


def interrupts(manager: Any, client: Any) -> None:
    sent = 0.0

    def interrupt() -> None:
        nonlocal sent
        time.sleep(0.5)
        sent = time.perf_counter()
        manager.interrupt_kernel()

    header("an interrupt of", "s")
    solve = "spin.Solve(ctx, spin.DefaultChain(spin.Field, 36), spin.Options{Order: spin.Evbit, Parts: 2})"
    for name, code in {"an endless loop": "for {}", "a solve": solve}.items():
        execute(client, "fmt.Print(1)\n" + code, interrupt)
        row(name, time.perf_counter() - sent)


def loops(client: Any, folder: Path) -> None:
    main = "".join(f"{variables}\n{timed(loop, result)}" for variables, loop, result in LOOPS.values())
    opening = 'package main\nimport ("fmt"; "math"; "time")\n' + DECLARATIONS
    (folder / "main.go").write_text(opening + "func main() {\nvar best time.Duration\n" + main + "}")
    program = subprocess.run(["go", "run", folder / "main.go"], check=True, capture_output=True, text=True)
    execute(
        client, DECLARATIONS + "var best time.Duration\n" + "\n".join(variables for variables, *_ in LOOPS.values())
    )
    header("loop", "in a cell, ms", "go run, ms", "ratio")
    for (name, (_, loop, result)), theirs in zip(LOOPS.items(), best(program.stdout), strict=True):
        [ours] = best(execute(client, timed(loop, result))[1])
        row(name, ours, theirs, ours / theirs)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["JUPYTER_DATA_DIR"] = folder
        subprocess.run([KERNEL, "install"], check=True, stdout=subprocess.DEVNULL)
        manager, client = start_new_kernel(kernel_name="qmdgraph", cwd=ROOT)
        try:
            cells(client)
            interrupts(manager, client)
            loops(client, Path(folder))
        finally:
            client.stop_channels()
            manager.shutdown_kernel()


if __name__ == "__main__":
    main()
