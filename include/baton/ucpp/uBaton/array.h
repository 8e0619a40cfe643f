// Objects and arrays whose constructors run after their declaration.
//
// A uNoCtor<T> has exactly the layout of a T, since programs use &array[0] as a T*. So nothing
// records whether an element was built, and each must have been by the time it is destroyed.
#pragma once

#include <new>
#include <type_traits>
#include <utility>

#include "base.h"

template <class T, bool RunDestructor = true>
class uNoCtor {
public:
    uNoCtor() = default;
    uNoCtor(const uNoCtor& other) { ctor(*other); }
    ~uNoCtor() noexcept(!RunDestructor || std::is_nothrow_destructible<T>::value) {
        uEnd_(std::integral_constant<bool, RunDestructor>());
    }

    T* operator&() { return reinterpret_cast<T*>(uBytes_); }
    const T* operator&() const { return reinterpret_cast<const T*>(uBytes_); }
    T* operator->() { return operator&(); }
    const T* operator->() const { return operator&(); }
    T& operator*() { return *operator&(); }
    const T& operator*() const { return *operator&(); }

    template <class... Arguments>
    T& ctor(Arguments&&... arguments) {
        return *::new (static_cast<void*>(uBytes_)) T(std::forward<Arguments>(arguments)...);
    }

    template <class... Arguments>
    T& operator()(Arguments&&... arguments) {
        return ctor(std::forward<Arguments>(arguments)...);
    }

    template <class Value>
    T& operator=(const Value& value) {
        return **this = value;
    }

    // NOLINTNEXTLINE(bugprone-unhandled-self-assignment): T does
    T& operator=(const uNoCtor& other) { return **this = *other; }

    // The qualified call spares a polymorphic T a warning that its destructor is not virtual.
    void dtor() { uDestroy_(operator&(), std::is_class<T>()); }

private:
    static void uDestroy_(T* object, std::true_type) { object->T::~T(); }
    static void uDestroy_(T*, std::false_type) {}
    void uEnd_(std::true_type) { dtor(); }
    void uEnd_(std::false_type) {}

    alignas(T) unsigned char uBytes_[sizeof(T)];
};

namespace uBaton {

[[noreturn]] U_BATON_API void reject_subscript(const void* array, std::ptrdiff_t index,
                                               std::size_t size);

template <class T>
struct room_for {
    alignas(T) unsigned char bytes[sizeof(T)];
};

// What every kind of array is passed as.
template <class T>
class array_view {
public:
    array_view(const array_view&) = delete;

    // Copies as many elements as both have.
    // NOLINTNEXTLINE(bugprone-unhandled-self-assignment): T does
    array_view& operator=(const array_view& other) {
        for (std::size_t index = 0; index < size_ && index < other.size_; ++index)
            first_[index] = other.first_[index];
        return *this;
    }

    std::size_t size() const { return size_; }

    template <class Index>
    uNoCtor<T>& operator[](Index index) {
        return at(static_cast<std::ptrdiff_t>(index));
    }

    template <class Index>
    const uNoCtor<T>& operator[](Index index) const {
        return at(static_cast<std::ptrdiff_t>(index));
    }

protected:
    array_view(room_for<T>* room, std::size_t size)
        : first_(reinterpret_cast<uNoCtor<T>*>(room)), size_(size) {}
    // After a constructor or a destructor has thrown, this finishes the job.
    ~array_view() { destroy(); }

    void leave_unbuilt() { leave_unbuilt(owns_pointers()); }

    template <class... Arguments>
    void build_all(Arguments&... arguments) {
        for (; alive_ != size_; ++alive_)
            first_[alive_].ctor(arguments...);
    }

    void destroy() { destroy(owns_pointers()); }

private:
    using owns_pointers =
        std::integral_constant<bool,
                               std::is_pointer<T>::value &&
                                   std::is_object<typename std::remove_pointer<T>::type>::value>;

    uNoCtor<T>& at(std::ptrdiff_t index) const {
        if (static_cast<std::size_t>(index) >= size_)
            reject_subscript(this, index, size_);
        return first_[index];
    }

    void leave_unbuilt(std::false_type) { alive_ = size_; }
    void leave_unbuilt(std::true_type) { build_all(); }

    void destroy(std::false_type) {
        while (alive_ != 0)
            first_[--alive_].dtor();
    }

    // Unlike elements, what pointers own goes from first to last.
    void destroy(std::true_type) {
        while (alive_ != 0)
            delete *first_[size_ - alive_--];
    }

    uNoCtor<T>* first_;
    std::size_t size_;
    // Apart from size_, since tasks may still index the array while its owner joins them.
    std::size_t alive_ = 0;
};

struct filled {};

template <class T>
class placed_array : public array_view<T> {
public:
    placed_array(room_for<T>* room, std::size_t size) : array_view<T>(room, size) {
        this->leave_unbuilt();
    }

    template <class... Arguments>
    placed_array(room_for<T>* room, std::size_t size, filled, Arguments&&... arguments)
        : array_view<T>(room, size) {
        this->build_all(arguments...);
    }

    ~placed_array() noexcept(
        std::is_nothrow_destructible<typename std::remove_pointer<T>::type>::value) {
        this->destroy();
    }

    using array_view<T>::operator=;
};

// A base, so that it outlives the elements. It aligns by hand, as C++11's new cannot.
template <class T>
class heap_room : pinned_ {
protected:
    explicit heap_room(std::size_t count)
        : block_(new unsigned char[count + 1 == 0 ? count : count + 1][sizeof(T)]) {}
    ~heap_room() { delete[] block_; }

    room_for<T>* room() const {
        const std::size_t gap = -reinterpret_cast<std::size_t>(block_) % alignof(T);
        return reinterpret_cast<room_for<T>*>(*block_ + gap);
    }

private:
    unsigned char (*block_)[sizeof(T)];
};

template <class T>
class heap_array : heap_room<T>, public placed_array<T> {
public:
    template <class... Filling>
    explicit heap_array(std::size_t size, Filling&&... filling)
        : heap_room<T>(size), placed_array<T>(this->room(), size, filling...) {}

    using array_view<T>::operator=;
    heap_array& operator=(const heap_array& other) {
        array_view<T>::operator=(other);
        return *this;
    }
};

}  // namespace uBaton

// The size is evaluated once. The spare element is there because an array may not be empty.
#define U_BATON_ARRAY(T, name, size, ...)                                                     \
    uBaton::room_for<T> uRoomOf_##name[(size) + 1];                                           \
    uBaton::placed_array<T> name {                                                            \
        uRoomOf_##name, sizeof(uRoomOf_##name) / sizeof(uBaton::room_for<T>) - 1, __VA_ARGS__ \
    }

// NOLINTBEGIN(bugprone-macro-parentheses)
#define uArray(T, name, size) U_BATON_ARRAY(T, name, size, )
#define uArrayFill(T, name, size, ...) U_BATON_ARRAY(T, name, size, uBaton::filled(), ##__VA_ARGS__)
#define uArrayPtr(T, name, size)       \
    uBaton::heap_array<T> name {       \
        static_cast<std::size_t>(size) \
    }
#define uArrayPtrFill(T, name, size, ...)                               \
    uBaton::heap_array<T> name {                                        \
        static_cast<std::size_t>(size), uBaton::filled(), ##__VA_ARGS__ \
    }
#define uArrayRef(T, name) uBaton::array_view<T>& name
// NOLINTEND(bugprone-macro-parentheses)
