format: jb-book
root: chapters/index
parts:
  - caption: Models
    numbered: true
    chapters:
      - file: chapters/01-black-scholes
  - caption: Appendices
    chapters:
      - file: chapters/bibliography
