// Times LEMON's maximum matching on N vertices, with pairs of int32 from standard input.
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include <lemon/matching.h>
#include <lemon/smart_graph.h>

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    lemon::SmartGraph graph;
    for (int n = std::atoi(argv[1]); n > 0; n--) graph.addNode();
    for (int32_t ends[2]; std::fread(ends, sizeof ends, 1, stdin) == 1;)
        graph.addEdge(graph.nodeFromId(ends[0]), graph.nodeFromId(ends[1]));
    const auto began = std::chrono::steady_clock::now();
    lemon::MaxMatching<lemon::SmartGraph> matching(graph);
    matching.run();
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - began;
    std::printf("%d %g\n", matching.matchingSize(), took.count());
}
