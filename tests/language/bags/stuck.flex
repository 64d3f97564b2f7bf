take(bag())     ... error: an item from a bag
