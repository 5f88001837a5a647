"""From sheets to long rows: find the blocks, decide what each axis varies over, and unfold."""
