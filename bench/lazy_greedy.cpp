// The baseline of time_match.py: Lazy Greedy on std::priority_queue, for alpha = 1/2.
// Reads edges from standard input, and prints the objective and the seconds.
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <queue>
#include <vector>

struct Edge {
    int32_t u, v;
    double weight;
};

int main(int argc, char **argv) {
    if (argc != 4) return std::fputs("usage: lazy_greedy VERTICES EDGES B\n", stderr), 2;
    std::vector<double> load(std::atol(argv[1]));
    std::vector<Edge> edges(std::atol(argv[2]));
    std::vector<int> room(load.size(), std::atoi(argv[3]));
    if (std::fread(edges.data(), sizeof(Edge), edges.size(), stdin) != edges.size()) return 1;

    auto began = std::chrono::steady_clock::now();
    auto rise = [&](int v, double weight) { return weight / (std::sqrt(load[v] + weight) + std::sqrt(load[v])); };
    auto gain = [&](const Edge &e) { return rise(e.u, e.weight) + rise(e.v, e.weight); };
    using Entry = std::pair<double, int32_t>; // the number is negated, so that the first edge wins a tie
    std::vector<Entry> entries(edges.size());
    for (size_t k = 0; k < edges.size(); k++) entries[k] = {gain(edges[k]), -int32_t(k)};
    std::priority_queue<Entry> heap(std::less<Entry>(), std::move(entries));
    while (!heap.empty()) {
        Entry top = heap.top();
        heap.pop();
        const Edge &e = edges[-top.second];
        if (room[e.u] == 0 || room[e.v] == 0) continue;
        top.first = gain(e);
        if (!heap.empty() && top < heap.top()) {
            heap.push(top);
            continue;
        }
        for (int v : {e.u, e.v}) room[v]--, load[v] += e.weight;
    }
    double objective = 0;
    for (double each : load) objective += std::sqrt(each);
    std::printf("%.17g %g\n", objective, std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count());
}
