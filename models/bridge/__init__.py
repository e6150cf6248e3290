"""What a bridge is: its input file, grid, sections, tendons, loads and stages."""
