"""The survey of a sheet: its headers, its blocks, and what each axis of a block varies over."""
