// A binary heap whose items know their place, so that any one is moved or removed in O(log n).
#pragma once

#include <cstddef>
#include <vector>

namespace colla::engine {

// An Item has `std::size_t slot` and `bool precedes(const Item&) const`.
template <typename Item>
class Heap {
 public:
  bool empty() const { return items_.empty(); }
  Item& top() const { return *items_[0]; }
  bool contains(const Item& item) const { return item.slot < items_.size() && items_[item.slot] == &item; }

  void push(Item& item) {
    items_.push_back(&item);
    item.slot = items_.size() - 1;
    update(item);
  }

  void remove(Item& item) {
    Item* last = items_.back();
    items_.pop_back();
    if (last == &item) return;
    put(*last, item.slot);
    update(*last);
  }

  // After the item's key has changed.
  void update(Item& item) {
    std::size_t slot = item.slot;
    for (; slot > 0 && item.precedes(*items_[(slot - 1) / 2]); slot = (slot - 1) / 2)
      put(*items_[(slot - 1) / 2], slot);
    for (std::size_t child = 0; (child = 2 * slot + 1) < items_.size(); slot = child) {
      if (child + 1 < items_.size() && items_[child + 1]->precedes(*items_[child])) ++child;
      if (!items_[child]->precedes(item)) break;
      put(*items_[child], slot);
    }
    put(item, slot);
  }

 private:
  void put(Item& item, std::size_t slot) {
    items_[slot] = &item;
    item.slot = slot;
  }

  std::vector<Item*> items_;
};

}  // namespace colla::engine
