// Lists whose links are in the program's own nodes.
//
// A list's last node links to itself, so that only a node on no list has a null link.
#pragma once

#include "base.h"

namespace uBaton {

[[noreturn]] U_BATON_API void reject_node(const char* operation, const char* problem);

inline void check_node(bool holds, const char* operation, const char* problem) {
    if (!holds)
        reject_node(operation, problem);
}

template <class Node>
struct links;

}  // namespace uBaton

// Links belong to a node's place, so they are not copied with its value.
class uColable {
public:
    uColable() = default;
    uColable(const uColable&) {}
    // NOLINTNEXTLINE(bugprone-unhandled-self-assignment)
    uColable& operator=(const uColable&) { return *this; }

    bool listed() const { return uNext_ != nullptr; }

private:
    template <class>
    friend struct uBaton::links;

    uColable* uNext_ = nullptr;
};

class uSeqable : public uColable {
public:
    uSeqable() = default;
    uSeqable(const uSeqable& other) : uColable(other), uBack_(nullptr) {}
    // NOLINTNEXTLINE(bugprone-unhandled-self-assignment)
    uSeqable& operator=(const uSeqable&) { return *this; }

private:
    template <class>
    friend struct uBaton::links;

    uSeqable* uBack_ = nullptr;
};

namespace uBaton {

template <class Node>
struct links {
    static Node* next(const uColable* node) {
        return node->uNext_ == node ? nullptr : static_cast<Node*>(node->uNext_);
    }
    static Node* back(const uSeqable* node) { return static_cast<Node*>(node->uBack_); }

    static void set_next(uColable* node, uColable* next) { node->uNext_ = next ? next : node; }
    static void set_back(uSeqable* node, uSeqable* back) { node->uBack_ = back; }
    static void unlist(uColable* node) { node->uNext_ = nullptr; }

    static void expect_listed(const uColable* node, const char* operation) {
        check_node(node->listed(), operation, "is on no list");
    }

    // Without -debug, programs get away with reusing the nodes of a list that they abandoned.
    static void expect_unlisted(const uColable* node) {
#ifdef __U_DEBUG__
        check_node(!node->listed(), "add", "is already on a list");
#endif
        static_cast<void>(node);
    }
};

}  // namespace uBaton

template <class T>
class uCollection : uBaton::pinned_ {
public:
    bool empty() const { return !uHead_; }
    T* head() const { return uHead_; }

protected:
    T* uHead_ = nullptr;
};

template <class T>
class uStack : public uCollection<T> {
public:
    T* top() const { return this->uHead_; }

    T* push(T* node) {
        uBaton::links<T>::expect_unlisted(node);
        uBaton::links<T>::set_next(node, top());
        return this->uHead_ = node;
    }

    T* pop() {
        T* node = top();
        if (node) {
            this->uHead_ = uBaton::links<T>::next(node);
            uBaton::links<T>::unlist(node);
        }
        return node;
    }

    T* addHead(T* node) { return push(node); }
    T* add(T* node) { return push(node); }
    T* drop() { return pop(); }
};

namespace uBaton {

// A queue or a sequence. They differ in how `List` finds and records a node's predecessor.
template <class T, class List>
class uChain_ : public uCollection<T> {
public:
    T* tail() const { return uTail_; }

    T* succ(T* node) const {
        links<T>::expect_listed(node, "find the successor of");
        return links<T>::next(node);
    }

    T* addHead(T* node) { return uInsert_(nullptr, node); }
    T* addTail(T* node) { return uInsert_(uTail_, node); }
    T* add(T* node) { return addTail(node); }

    T* dropHead() { return uTail_ ? remove(this->uHead_) : nullptr; }
    T* dropTail() { return uTail_ ? remove(uTail_) : nullptr; }
    T* drop() { return dropHead(); }

    T* remove(T* node) {
        links<T>::expect_listed(node, "remove");
        T* before = List::uBefore_(this->uHead_, node);
        check_node(before || node == this->uHead_, "remove", "is on another list");
        uJoin_(before, links<T>::next(node));
        links<T>::unlist(node);
        return node;
    }

    // Appends all of `from`.
    void transfer(List& from) {
        if (!from.empty())
            split(from, from.uTail_);
    }

    // Appends the start of `from`, up to and including `last`.
    void split(List& from, T* last) {
        links<T>::expect_listed(last, "split at");
        T* first = from.uHead_;
        from.uJoin_(nullptr, links<T>::next(last));
        uJoin_(uTail_, first);
        uJoin_(last, nullptr);
    }

protected:
    T* uInsert_(T* before, T* node) {
        links<T>::expect_unlisted(node);
        uJoin_(node, before ? succ(before) : this->uHead_);
        uJoin_(before, node);
        return node;
    }

private:
    // Makes two nodes neighbours. Null stands for the end of the list on that side.
    void uJoin_(T* left, T* right) {
        if (left)
            links<T>::set_next(left, right);
        else
            this->uHead_ = right;
        if (right)
            List::uSetBefore_(right, left);
        else
            uTail_ = left;
    }

    T* uTail_ = nullptr;
};

// It stays a node ahead, so that the program may remove the one it was given.
template <class T, class List, bool Reverse = false>
class uCursor_ {
public:
    void over(const List& list) { uNext_ = uFirst_(list, uDirection_<Reverse>()); }

    bool operator>>(T*& node) {
        node = uNext_;
        if (node)
            uNext_ = uAfter_(node, uDirection_<Reverse>());
        return node != nullptr;
    }

private:
    template <bool>
    struct uDirection_ {};

    static T* uFirst_(const List& list, uDirection_<false>) { return list.head(); }
    static T* uFirst_(const List& list, uDirection_<true>) { return list.tail(); }
    static T* uAfter_(T* node, uDirection_<false>) { return links<T>::next(node); }
    static T* uAfter_(T* node, uDirection_<true>) { return links<T>::back(node); }

    T* uNext_ = nullptr;
};

}  // namespace uBaton

template <class T>
class uQueue : public uBaton::uChain_<T, uQueue<T>> {
    friend class uBaton::uChain_<T, uQueue>;

    static T* uBefore_(T* head, T* node) {
        T* each = head == node ? nullptr : head;
        while (each && uBaton::links<T>::next(each) != node)
            each = uBaton::links<T>::next(each);
        return each;
    }

    static void uSetBefore_(T*, T*) {}
};

template <class T>
class uSequence : public uBaton::uChain_<T, uSequence<T>> {
public:
    T* pred(T* node) const {
        uBaton::links<T>::expect_listed(node, "find the predecessor of");
        return uBaton::links<T>::back(node);
    }

    // With no node to go by, the first adds at the tail, and the second at the head.
    T* insertBef(T* node, T* next) { return insertAft(next ? pred(next) : this->tail(), node); }
    T* insertAft(T* before, T* node) { return this->uInsert_(before, node); }

private:
    friend class uBaton::uChain_<T, uSequence>;

    static T* uBefore_(T*, T* node) { return uBaton::links<T>::back(node); }
    static void uSetBefore_(T* node, T* before) { uBaton::links<T>::set_back(node, before); }
};

// Classes and not aliases, so that C++17 can deduce T.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define U_BATON_ITERATOR(Name, List, reverse)                   \
    template <class T>                                          \
    class Name : public uBaton::uCursor_<T, List<T>, reverse> { \
    public:                                                     \
        Name() = default;                                       \
        Name(const List<T>& list) { this->over(list); }         \
    }
// NOLINTEND(bugprone-macro-parentheses)

U_BATON_ITERATOR(uStackIter, uStack, false);
U_BATON_ITERATOR(uQueueIter, uQueue, false);
U_BATON_ITERATOR(uSeqIter, uSequence, false);
U_BATON_ITERATOR(uSeqIterRev, uSequence, true);

#undef U_BATON_ITERATOR
