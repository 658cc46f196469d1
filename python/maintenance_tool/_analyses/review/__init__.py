"""The review of a running contract. Its inputs are those of `field`, which hold the orders and borrow the study."""
