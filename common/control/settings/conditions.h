// The conditions under which options have an effect, as the option tables state them.
#pragma once

#include <initializer_list>

#include "common/control/settings/settings.h"

namespace utralab {

/// Narrows each option's scope to that of its whole area, whose conditions come first.
Options within(const Scope& area, Options options);

/// A condition on a key that has no value yet holds, so that nothing is warned of without cause.
namespace when {

/// Values are written as setting_text() does.
Condition is(const char* key, std::initializer_list<const char*> values);
Condition is_not(const char* key, std::initializer_list<const char*> values);
Condition unset(const char* key);
Condition set(const char* key);
Condition either(const Condition& first, const Condition& second);
Condition only_in(Uses uses, Condition condition);

Condition hsdsch();
Condition standard_hsdsch();
Condition real_uplink();
Condition closed_loop();
/// The UE's feedback bits carry something.
Condition fbi_in_use();
/// One of these built-in schemes, or a plug-in's, which may read any of DiversityConfig.
Condition scheme_is(std::initializer_list<const char*> names);
Condition several_nodeb_antennas();

}  // namespace when

}  // namespace utralab
