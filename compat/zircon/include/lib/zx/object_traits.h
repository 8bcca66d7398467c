/* What each type of object supports. Using a method that it does not is a compile-time error. */
#ifndef VMSIM_LIB_ZX_OBJECT_TRAITS_H
#define VMSIM_LIB_ZX_OBJECT_TRAITS_H

#include <type_traits>

namespace zx {

class eventpair;
class job;
class pmt;
class port;
class process;
class resource;
class vmar;

namespace internal {

template <typename T, typename... Types>
inline constexpr bool is_one_of = (std::is_same_v<T, Types> || ...);

} // namespace internal

template <typename T> struct object_traits {
    static constexpr bool supports_duplication = !internal::is_one_of<T, pmt>;
    static constexpr bool supports_get_child = internal::is_one_of<T, job, process, resource>;
    static constexpr bool supports_set_profile = internal::is_one_of<T, vmar>;
    static constexpr bool supports_user_signal = !internal::is_one_of<T, pmt, port, vmar>;
    static constexpr bool supports_wait = supports_user_signal;
    static constexpr bool supports_kill = internal::is_one_of<T, job, process>;
    static constexpr bool has_peer_handle = internal::is_one_of<T, eventpair>;
};

} // namespace zx

#endif
