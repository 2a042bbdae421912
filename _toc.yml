format: jb-book
root: book/index
parts:
  - caption: Chapters
    chapters:
      - file: notebooks/accumulating_evidence
      - file: notebooks/repeated_surveys
      - file: notebooks/robust_surveillance
      - file: book/reproduction
  - caption: Manual
    chapters:
      - file: book/running
      - file: book/tables
      - file: book/scenarios
      - file: book/methods
      - file: book/contributing
