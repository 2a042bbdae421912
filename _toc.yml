format: jb-book
root: book/index
parts:
  - caption: Chapters
    chapters:
      - file: notebooks/accumulating_evidence
      - file: notebooks/repeated_surveys
      - file: notebooks/robust_surveillance
      - file: book/reproduction
  - caption: Worksheet
    chapters:
      - file: notebooks/design_a_survey
  - caption: Manual
    chapters:
      - file: book/running
      - file: book/tables
      - file: book/design
      - file: book/scenarios
      - file: book/methods
      - file: book/contributing
