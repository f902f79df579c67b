//! Graph colouring and set packing with deterministic budgets.
