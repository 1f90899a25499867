// A C face for the Verilated bench. build.rs writes the included files.
#include <cstring>

#include "model.inc"

// The `verilated` crate builds the rest of the run-time library, but predates this part.
#include "verilated_threads.cpp"

double sc_time_stamp() { return 0; }

namespace {
struct Port {
  const char* name;
  uint64_t (*read)(const Vbench&);
  void (*write)(Vbench&, uint64_t);
};

#define PORT(name) \
  {#name, [](const Vbench& bench) -> uint64_t { return bench.name; }, [](Vbench& bench, uint64_t value) { bench.name = value; }},
const Port kPorts[] = {
#include "ports.inc"
};
}  // namespace

extern "C" {
Vbench* bench_new(int seed) {
  Verilated::randSeed(seed);
  return new Vbench;
}

void bench_delete(Vbench* bench) { delete bench; }
void bench_eval(Vbench* bench) { bench->eval(); }
void bench_trace(Vbench* bench, VerilatedVcdC* waveform) { bench->trace(waveform, 99); }

const Port* bench_port(const char* name) {
  for (const Port& port : kPorts)
    if (std::strcmp(port.name, name) == 0) return &port;
  return nullptr;
}

uint64_t bench_read(const Vbench* bench, const Port* port) { return port->read(*bench); }
void bench_write(Vbench* bench, const Port* port, uint64_t value) { port->write(*bench, value); }
}
