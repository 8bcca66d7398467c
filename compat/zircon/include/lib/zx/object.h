/*
 * Handles that close themselves, for C++17 and later.
 *
 * Each type of object has a class that derives from object<T>, in a header of its own. A method is
 * the C call of the same name, without its first handle. A call that makes a handle closes the one
 * that its result held before, and that result may be the object itself.
 */
#ifndef VMSIM_LIB_ZX_OBJECT_H
#define VMSIM_LIB_ZX_OBJECT_H

#include <lib/zx/object_traits.h>
#include <lib/zx/time.h>
#include <type_traits>
#include <utility>
#include <zircon/availability.h>
#include <zircon/syscalls.h>

namespace zx {

class port;
template <typename T> class unowned;

class object_base {
public:
    object_base(const object_base &) = delete;
    object_base &operator=(const object_base &) = delete;

    zx_handle_t get() const { return value_; }
    bool is_valid() const { return value_ != ZX_HANDLE_INVALID; }
    explicit operator bool() const { return is_valid(); }

    [[nodiscard]] zx_handle_t release() { return std::exchange(value_, ZX_HANDLE_INVALID); }

    void reset(zx_handle_t value = ZX_HANDLE_INVALID)
    {
        if (is_valid()) {
            zx_handle_close(value_);
        }
        value_ = value;
    }

    zx_handle_t *reset_and_get_address()
    {
        reset();
        return &value_;
    }

    zx_status_t get_info(uint32_t topic, void *buffer, size_t buffer_size, size_t *actual,
                         size_t *avail) const
    {
        return zx_object_get_info(get(), topic, buffer, buffer_size, actual, avail);
    }

    zx_status_t get_property(uint32_t property, void *value, size_t size) const
    {
        return zx_object_get_property(get(), property, value, size);
    }

    zx_status_t set_property(uint32_t property, const void *value, size_t size) const
    {
        return zx_object_set_property(get(), property, value, size);
    }

protected:
    constexpr object_base() = default;
    explicit constexpr object_base(zx_handle_t value) : value_(value) {}
    ~object_base() { reset(); }

private:
    zx_handle_t value_ = ZX_HANDLE_INVALID;
};

namespace internal {

/*
 * Stands for a call's `zx_handle_t *out`. The result takes the new handle only at the end of the
 * statement, so the call can still use the old one.
 */
class out {
public:
    explicit out(object_base *result) : result_(result) {}
    out(const out &) = delete;
    out &operator=(const out &) = delete;
    ~out() { result_->reset(value_); }

    operator zx_handle_t *() { return &value_; }

private:
    object_base *result_;
    zx_handle_t value_ = ZX_HANDLE_INVALID;
};

} // namespace internal

template <typename T> class object : public object_base {
    using derived = std::conditional_t<std::is_void_v<T>, object, T>;

public:
    constexpr object() = default;
    explicit constexpr object(zx_handle_t value) : object_base(value) {}
    object(object &&other) noexcept : object_base(other.release()) {}

    /* Any object converts to a plain handle. The way back must be asked for, and checks no type. */
    template <typename U, typename Own = T, std::enable_if_t<std::is_void_v<Own>, int> = 0>
    object(object<U> &&other) : object_base(other.release())
    {
    }

    template <typename Own = T, std::enable_if_t<!std::is_void_v<Own>, int> = 0>
    explicit object(object<void> &&other);

    object &operator=(object &&other) noexcept
    {
        reset(other.release());
        return *this;
    }

    void swap(object &other) { std::swap(*this, other); }

    unowned<derived> borrow() const { return unowned<derived>(get()); }

    zx_status_t duplicate(zx_rights_t rights, object *result) const
    {
        static_assert(object_traits<T>::supports_duplication, "this type has only one handle");
        return zx_handle_duplicate(get(), rights, internal::out(result));
    }

    /* This object loses its handle even if the call fails. */
    zx_status_t replace(zx_rights_t rights, object *result)
    {
        return zx_handle_replace(release(), rights, internal::out(result));
    }

    zx_status_t signal(uint32_t clear_mask, uint32_t set_mask) const
    {
        static_assert(object_traits<T>::supports_user_signal, "this type has no signals");
        return zx_object_signal(get(), clear_mask, set_mask);
    }

    zx_status_t signal_peer(uint32_t clear_mask, uint32_t set_mask) const
    {
        static_assert(object_traits<T>::has_peer_handle, "this type has no peer");
        return zx_object_signal_peer(get(), clear_mask, set_mask);
    }

    zx_status_t wait_one(zx_signals_t signals, time deadline, zx_signals_t *observed) const
    {
        static_assert(object_traits<T>::supports_wait, "this type has no signals");
        return zx_object_wait_one(get(), signals, deadline.get(), observed);
    }

    static zx_status_t wait_many(zx_wait_item_t *items, uint32_t count, time deadline)
    {
        return zx_object_wait_many(items, count, deadline.get());
    }

    zx_status_t wait_async(const object<port> &target, uint64_t key, zx_signals_t signals,
                           uint32_t options) const;

    friend bool operator==(const object &a, const object &b) { return a.get() == b.get(); }
    friend bool operator!=(const object &a, const object &b) { return a.get() != b.get(); }
    friend bool operator<(const object &a, const object &b) { return a.get() < b.get(); }
    friend bool operator<=(const object &a, const object &b) { return a.get() <= b.get(); }
    friend bool operator>(const object &a, const object &b) { return a.get() > b.get(); }
    friend bool operator>=(const object &a, const object &b) { return a.get() >= b.get(); }

    friend bool operator==(const object &a, zx_handle_t b) { return a.get() == b; }
    friend bool operator!=(const object &a, zx_handle_t b) { return a.get() != b; }
    friend bool operator<(const object &a, zx_handle_t b) { return a.get() < b; }
    friend bool operator<=(const object &a, zx_handle_t b) { return a.get() <= b; }
    friend bool operator>(const object &a, zx_handle_t b) { return a.get() > b; }
    friend bool operator>=(const object &a, zx_handle_t b) { return a.get() >= b; }

    friend bool operator==(zx_handle_t a, const object &b) { return a == b.get(); }
    friend bool operator!=(zx_handle_t a, const object &b) { return a != b.get(); }
    friend bool operator<(zx_handle_t a, const object &b) { return a < b.get(); }
    friend bool operator<=(zx_handle_t a, const object &b) { return a <= b.get(); }
    friend bool operator>(zx_handle_t a, const object &b) { return a > b.get(); }
    friend bool operator>=(zx_handle_t a, const object &b) { return a >= b.get(); }
};

/* These two use other instances of the template, which is complete only here. */

template <typename T>
template <typename Own, std::enable_if_t<!std::is_void_v<Own>, int>>
object<T>::object(object<void> &&other) : object_base(other.release())
{
}

template <typename T>
zx_status_t object<T>::wait_async(const object<port> &target, uint64_t key, zx_signals_t signals,
                                  uint32_t options) const
{
    static_assert(object_traits<T>::supports_wait, "this type has no signals");
    return zx_object_wait_async(get(), target.get(), key, signals, options);
}

/* A handle that somebody else closes. It behaves like a pointer to a const T. */
template <typename T> class unowned final {
public:
    constexpr unowned() = default;
    explicit unowned(zx_handle_t value) : object_(value) {}
    explicit unowned(const T &owner) : object_(owner.get()) {}
    unowned(const unowned &other) : object_(other->get()) {}
    unowned(unowned &&other) noexcept : object_(other.object_.release()) {}
    ~unowned() { static_cast<void>(object_.release()); }

    unowned &operator=(unowned other) noexcept
    {
        object_.swap(other.object_);
        return *this;
    }

    const T &operator*() const { return object_; }
    const T *operator->() const { return &object_; }

    friend bool operator==(const unowned &a, const unowned &b) { return *a == *b; }
    friend bool operator!=(const unowned &a, const unowned &b) { return *a != *b; }
    friend bool operator<(const unowned &a, const unowned &b) { return *a < *b; }
    friend bool operator<=(const unowned &a, const unowned &b) { return *a <= *b; }
    friend bool operator>(const unowned &a, const unowned &b) { return *a > *b; }
    friend bool operator>=(const unowned &a, const unowned &b) { return *a >= *b; }

private:
    T object_;
};

} // namespace zx

#endif
