//! Finding the root, its settings and its folders.
