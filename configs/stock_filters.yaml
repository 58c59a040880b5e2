# Choose among stock filters. Run it with pick.
# These curves are synthetic, and nobody sells them: point `folder` at measured ones.
stock:
  folder: synthetic-filters
  max_stack: 3
filter:
  mean: 0.2
