// An intrusive doubly linked list. It never allocates, and all zeros is an empty list.
#pragma once

#include <utility>

namespace baton::detail {

// Node derives from list_link<Node>, and is in at most one list at a time.
template <class Node>
struct list_link {
    Node* next = nullptr;
    Node* previous = nullptr;
};

template <class Node>
class list {
public:
    bool empty() const noexcept { return front_ == nullptr; }
    Node* front() const noexcept { return front_; }

    void push_back(Node& node) noexcept {
        node.next = nullptr;
        node.previous = back_;
        (back_ ? back_->next : front_) = &node;
        back_ = &node;
    }

    void push_front(Node& node) noexcept {
        node.previous = nullptr;
        node.next = front_;
        (front_ ? front_->previous : back_) = &node;
        front_ = &node;
    }

    // A null `successor` is the end of the list.
    void insert_before(Node* successor, Node& node) noexcept {
        node.next = successor;
        node.previous = std::exchange(successor ? successor->previous : back_, &node);
        (node.previous ? node.previous->next : front_) = &node;
    }

    void remove(Node& node) noexcept {
        (node.previous ? node.previous->next : front_) = node.next;
        (node.next ? node.next->previous : back_) = node.previous;
    }

    // Null if the list is empty.
    Node* pop_front() noexcept {
        Node* node = front_;
        if (node) {
            front_ = node->next;
            (front_ ? front_->previous : back_) = nullptr;
        }
        return node;
    }

private:
    Node* front_ = nullptr;
    Node* back_ = nullptr;
};

}  // namespace baton::detail
