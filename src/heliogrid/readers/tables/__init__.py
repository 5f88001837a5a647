"""Station tables as people save them: from bytes to cells, to columns with roles, to rows."""
