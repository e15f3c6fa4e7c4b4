"""The processor: the order table, the orders by family, and the compiled loop that obeys them."""
