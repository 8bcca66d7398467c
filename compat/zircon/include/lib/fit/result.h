/*
 * An error or a success, which may carry one value. It is the base of zx::result. Asking a result
 * for the one that it does not hold ends the program.
 */
#ifndef VMSIM_LIB_FIT_RESULT_H
#define VMSIM_LIB_FIT_RESULT_H

#include <cstdlib>
#include <type_traits>
#include <utility>
#include <variant>

namespace fit {

template <typename E, typename... Value> class result;

/* An error that says nothing more. */
struct failed {};

/* A function returns one of these two, and it converts to that function's result. */

template <typename E> class error {
public:
    template <typename... Arguments,
              std::enable_if_t<std::is_constructible_v<E, Arguments...>, int> = 0>
    explicit constexpr error(Arguments &&...arguments)
        : value_(std::forward<Arguments>(arguments)...)
    {
    }

private:
    template <typename, typename...> friend class result;
    E value_;
};

template <typename... Value> class success {
};

template <typename T> class success<T> {
public:
    template <typename... Arguments,
              std::enable_if_t<std::is_constructible_v<T, Arguments...>, int> = 0>
    explicit constexpr success(Arguments &&...arguments)
        : value_(std::forward<Arguments>(arguments)...)
    {
    }

private:
    template <typename, typename...> friend class result;
    T value_;
};

template <typename E> error(E) -> error<E>;
template <typename T> success(T) -> success<T>;

template <typename E> constexpr auto as_error(E &&value)
{
    return error<std::decay_t<E>>(std::forward<E>(value));
}

template <typename T> constexpr auto ok(T &&value)
{
    return success<std::decay_t<T>>(std::forward<T>(value));
}

constexpr success<> ok() { return {}; }

namespace internal {

template <typename T = std::monostate> struct stored {
    using type = T;
};

template <typename T, typename = void> inline constexpr bool has_arrow = std::is_pointer_v<T>;
template <typename T>
inline constexpr bool has_arrow<T, std::void_t<decltype(std::declval<T &>().operator->())>> = true;

/* If the value is some kind of pointer, `->` on the result reaches what it points to. */
template <typename T> constexpr decltype(auto) arrow(T &value)
{
    if constexpr (has_arrow<T>) {
        return value;
    } else {
        return &value;
    }
}

template <typename Target, typename Source>
using if_makes = std::enable_if_t<std::is_constructible_v<Target, Source>, int>;

} // namespace internal

template <typename E, typename... Value> class [[nodiscard]] result {
    using T = typename internal::stored<Value...>::type;
    enum { ok_index, error_index };

public:
    using error_type = E;
    using value_type = T;

    template <typename Own = T, std::enable_if_t<std::is_same_v<Own, std::monostate>, int> = 0>
    constexpr result(success<>)
    {
    }

    template <typename U, internal::if_makes<T, U> = 0>
    constexpr result(success<U> good)
        : state_(std::in_place_index<ok_index>, std::move(good.value_))
    {
    }

    template <typename F, internal::if_makes<E, F> = 0>
    constexpr result(error<F> bad) : state_(std::in_place_index<error_index>, std::move(bad.value_))
    {
    }

    template <typename Own = E, std::enable_if_t<std::is_same_v<Own, failed>, int> = 0>
    constexpr result(failed) : state_(std::in_place_index<error_index>)
    {
    }

    template <typename F, typename U,
              std::enable_if_t<!std::is_same_v<result<F, U>, result>, int> = 0,
              internal::if_makes<E, F> = 0, internal::if_makes<T, U> = 0>
    constexpr result(result<F, U> other)
        : result(other.is_ok() ? result(other.take_value()) : result(other.take_error()))
    {
    }

    constexpr bool is_ok() const { return state_.index() == ok_index; }
    constexpr bool is_error() const { return !is_ok(); }

    constexpr T &value() & { return held<ok_index>(state_); }
    constexpr const T &value() const & { return held<ok_index>(state_); }
    constexpr T &&value() && { return std::move(held<ok_index>(state_)); }

    constexpr T &operator*() & { return value(); }
    constexpr const T &operator*() const & { return value(); }
    constexpr T &&operator*() && { return std::move(value()); }

    constexpr decltype(auto) operator->() { return internal::arrow(value()); }
    constexpr decltype(auto) operator->() const { return internal::arrow(value()); }

    template <typename U> constexpr T value_or(U &&other) const &
    {
        return is_ok() ? value() : static_cast<T>(std::forward<U>(other));
    }

    template <typename U> constexpr T value_or(U &&other) &&
    {
        return is_ok() ? std::move(value()) : static_cast<T>(std::forward<U>(other));
    }

    constexpr E &error_value() & { return held<error_index>(state_); }
    constexpr const E &error_value() const & { return held<error_index>(state_); }
    constexpr E &&error_value() && { return std::move(held<error_index>(state_)); }

    /* These pass one side on, to a result whose other side has a different type. */
    constexpr success<T> take_value() { return success<T>(std::move(value())); }
    constexpr error<E> take_error() { return error<E>(std::move(error_value())); }

    void swap(result &other) { state_.swap(other.state_); }

    /* Two errors are equal whatever they say. */
    friend constexpr bool operator==(const result &a, const result &b)
    {
        return a.is_ok() == b.is_ok() && (a.is_error() || a.value() == b.value());
    }

    friend constexpr bool operator!=(const result &a, const result &b) { return !(a == b); }

private:
    template <size_t Index, typename State> static constexpr auto &held(State &state)
    {
        if (state.index() != Index) {
            std::abort();
        }
        return std::get<Index>(state);
    }

    std::variant<T, E> state_;
};

} // namespace fit

#endif
