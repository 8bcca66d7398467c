/* An action that runs at the end of its scope, unless it is canceled. */
#ifndef VMSIM_LIB_FIT_DEFER_H
#define VMSIM_LIB_FIT_DEFER_H

#include <optional>
#include <utility>

namespace fit {

template <typename Action> class deferred_action {
public:
    deferred_action() = default;
    explicit deferred_action(Action action) : action_(std::move(action)) {}
    deferred_action(deferred_action &&other) noexcept : action_(other.take()) {}
    ~deferred_action() { call(); }

    /* The action that was pending runs first. */
    deferred_action &operator=(deferred_action &&other) noexcept
    {
        if (this != &other) {
            call();
            if (std::optional<Action> action = other.take()) {
                action_.emplace(std::move(*action));
            }
        }
        return *this;
    }

    explicit operator bool() const { return action_.has_value(); }

    void cancel() { action_.reset(); }

    void call()
    {
        if (std::optional<Action> action = take()) {
            (*action)();
        }
    }

private:
    std::optional<Action> take()
    {
        std::optional<Action> action = std::move(action_);
        cancel();
        return action;
    }

    std::optional<Action> action_;
};

template <typename Action> [[nodiscard]] deferred_action<Action> defer(Action action)
{
    return deferred_action<Action>(std::move(action));
}

} // namespace fit

#endif
