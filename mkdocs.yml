site_name: Adequa
site_description: Composite (generation and transmission) power system reliability
site_dir: build/site
strict: true
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
hooks:
  - docs/hooks.py
exclude_docs: |
  hooks.py
  __pycache__/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Home: index.md
  - Getting started:
      - tutorial.md
      - choosing.md
      - glossary.md
  - Input data:
      - cases.md
      - hourly.md
      - formats.md
      - pras.md
      - pypsa.md
      - outages.md
      - time.md
      - assumptions.md
      - test-systems.md
  - Studies:
      - indices.md
      - contingencies.md
      - cascades.md
      - planning.md
      - capacity.md
      - equivalents.md
      - report.md
  - Models and methods:
      - equations.md
      - methods.md
      - zonal.md
      - ac.md
      - validation.md
      - performance.md
  - Reference:
      - usage.md
      - python.md
      - api.md
  - Running a platform:
      - operations.md
      - settings.md
      - security.md
      - deployment.md
      - image.md
      - platform-performance.md
  - Development:
      - architecture.md
      - contributing.md
