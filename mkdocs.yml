# The manual. labunc/help/site.py builds it with this file, and serves it at /help/.
site_name: labunc help
theme:
  name: null
  custom_dir: templates/help
  static_templates: [search.html]
plugins: [search]
hooks: [docs/mkdocs_hooks.py]
exclude_docs: |
  *.py
  __pycache__/
markdown_extensions: [attr_list]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - Overview: index.md
      - Tutorial: tutorial.md
      - What is new: changelog.md
  - For analysts:
      - Work up a run: how-to/runs.md
      - Write a method: how-to/methods.md
      - Forensic templates and standard addition: how-to/templates.md
      - Isotope dilution from files: how-to/isotope-dilution.md
      - Register equipment: how-to/register.md
  - For QA managers:
      - Approve and correct: how-to/review.md
      - Issue test reports: how-to/reports.md
      - Validation and control charts: how-to/validation.md
      - State a method's uncertainty: how-to/method-uncertainty.md
  - For auditors:
      - Check a result: how-to/auditor.md
  - For administrators:
      - Install and upgrade: how-to/install.md
      - Administration: how-to/administration.md
  - Concepts:
      - Reading a budget: concepts/budget.md
      - Limits and comparisons: concepts/decisions.md
      - How often ± U holds the truth: concepts/coverage.md
  - Reference:
      - Findings: reference/findings.md
      - Instrument files: reference/importing.md
      - Reports and exports: reference/exports.md
      - Formulas: reference/formulas.md
      - The four studies: reference/studies.md
      - Budget document: reference/document.md
      - REST API: reference/api.md
  - For contributors:
      - Architecture: contributing/architecture.md
      - Speed: contributing/performance.md
      - Fault drills: contributing/faults.md
