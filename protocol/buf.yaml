version: v2
breaking:
  # The strictest rules, since clients generate code from these files and import it by their names.
  use: [FILE]
