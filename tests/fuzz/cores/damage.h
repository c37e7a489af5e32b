// What may befall one end's received samples for a while.
#pragma once

#include "common/base/signal.h"
#include "tests/fuzz/fuzz_target.h"

namespace utralab {

struct Damage {
  enum class Kind {
    none,
    fill,        ///< Every sample has one odd value, such as NaN.
    spike,       ///< One sample in each block has.
    gain,        ///< By any power of two that a float has.
    noise,       ///< At any such level.
    offset,      ///< The same for DC.
    sign_flips,  ///< Of stretches, and of Q alone.
    detuning,
    // These need more than the block in hand, and are the link's to do.
    repeat,     ///< One stretch comes again and again.
    echo,       ///< A second path, which may be the stronger.
    delay,      ///< The signal comes late, by up to a millisecond.
    gap,        ///< The end skips these blocks, while its peer goes on.
    jump,       ///< Both ends skip up to two weeks.
    lone_jump,  ///< This end does, and the signal goes on as before.
  };

  /// Reads four bytes.
  explicit Damage(FuzzInput& input);
  Damage() = default;

  /// Does those kinds that need no more. `noise` has unit power and the size of `samples`.
  void apply(Signals samples, ConstSignals noise, std::int64_t first_sample) const;

  Kind kind = Kind::none;
  int blocks = 0;
  int strength = 0;         ///< 0 to 255. Each kind has its own scale.
  int spared_antennas = 0;  ///< A bit for each.
  int first_part = 0;       ///< Each block arrives in two parts, unless this is 0.
};

}  // namespace utralab
