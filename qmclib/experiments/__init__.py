"""What the pages compute, a module for each page. Numbers in, numbers out."""
