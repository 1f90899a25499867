// A C interface to a Verilated probe. Registers and RAM wake up holding noise, as they may in hardware.
#include <algorithm>
#include <cstdint>
#include <cstring>
#include <memory>

#include "Vprobe.h"
#include "verilated.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

#define EXPORT extern "C" __attribute__((visibility("default")))

namespace {

// The two lowest pins say that a stream was used.
constexpr uint64_t kStreamPins = 3;
// The byte that was sent is no event once it has gone.
constexpr uint64_t kLastingPins = ~uint64_t{0xff03};

// The probe's inputs on the way in, and its outputs on the way out.
struct Signals {
  uint64_t fixed;
  uint32_t levels[4];
  uint32_t parts[4];
};

struct Model {
  VerilatedContext context;
  std::unique_ptr<Vprobe> probe;
#if VM_TRACE
  VerilatedVcdC waves;
#endif

  void set_clock(bool level) {
    probe->clk_i = level;
    probe->eval();
#if VM_TRACE
    waves.dump(context.time());
    context.timeInc(1);
#endif
  }

  void look() {
    probe->observe_i = !probe->observe_i;
    probe->eval();
  }
};

Model& enter(void* handle) {
  auto* model = static_cast<Model*>(handle);
  Verilated::threadContextp(&model->context);
  return *model;
}

}  // namespace

double sc_time_stamp() { return 0; }

EXPORT void* eceval_create([[maybe_unused]] const char* waves) {
  auto* model = new Model;
  model->context.randReset(2);
  model->context.randSeed(1979);
  model->context.threads(1);
  model->probe = std::make_unique<Vprobe>(&model->context);
#if VM_TRACE
  model->context.traceEverOn(true);
  model->probe->trace(&model->waves, 99);
  model->waves.open(waves);
#endif
  model->probe->observe_i = model->probe->peek_address_i = model->probe->inputs_i = 0;
  std::memset(&model->probe->levels_i, 0, sizeof model->probe->levels_i);
  std::memset(&model->probe->parts_i, 0, sizeof model->probe->parts_i);
  model->set_clock(false);
  return model;
}

EXPORT void eceval_destroy(void* handle) {
  Model& model = enter(handle);
  model.probe->final();
#if VM_TRACE
  model.waves.close();
#endif
  delete &model;
}

EXPORT uint64_t eceval_advance(void* handle, Signals* signals, uint64_t limit) {
  Model& model = enter(handle);
  Vprobe& probe = *model.probe;
  probe.inputs_i = signals->fixed;
  std::memcpy(&probe.levels_i, signals->levels, sizeof signals->levels);
  std::memcpy(&probe.parts_i, signals->parts, sizeof signals->parts);

  const uint64_t lasting = probe.pins_o & kLastingPins;
  const auto levels = probe.levels_o;
  const auto is_quiet = [&] {
    return !(probe.pins_o & kStreamPins) && (probe.pins_o & kLastingPins) == lasting &&
           std::memcmp(&probe.levels_o, &levels, sizeof levels) == 0;
  };
  uint64_t cycles = 0;
  do {
    model.set_clock(true);
    model.set_clock(false);
  } while (++cycles < limit && is_quiet());

  signals->fixed = probe.pins_o;
  std::memcpy(signals->levels, &probe.levels_o, sizeof signals->levels);
  std::memcpy(signals->parts, &probe.parts_o, sizeof signals->parts);
  return cycles;
}

EXPORT void eceval_observe(void* handle, uint32_t* words, size_t count) {
  Model& model = enter(handle);
  model.look();
  std::memcpy(words, &model.probe->state_o, std::min(count * sizeof *words, sizeof model.probe->state_o));
}

EXPORT uint64_t eceval_peek(void* handle, uint32_t address) {
  Model& model = enter(handle);
  model.probe->peek_address_i = address;
  model.look();
  return model.probe->peek_o;
}
