"""Station values onto a grid."""
