# `make docs` builds this site into site/.
site_name: hddc_solver
strict: true
use_directory_urls: false  # so that the pages also open from the disk
exclude_docs: _mkdocs/
hooks: [docs/_mkdocs/hooks.py]
extra_css: [css/site.css]

theme:
  name: material
  font: false  # no web fonts: the site asks no other host for anything
  features: [content.code.copy, navigation.footer, navigation.sections]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # as on GitHub

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            allow_inspection: false  # read the sources, and never import the compiled modules
            extensions: [docs/_mkdocs/roles.py]
            docstring_style: google
            docstring_section_style: list
            docstring_options: {warn_missing_types: false, returns_multiple_items: false}
            filters: public
            members_order: source
            group_by_category: false
            merge_init_into_class: true
            separate_signature: true
            show_attribute_values: false
            show_if_no_docstring: true
            show_labels: false
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false
            show_symbol_type_heading: true
            signature_crossrefs: true

nav:
  - Start: index.md
  - Guide:
      - Try it: try.md
      - Put it on a robot: hardware.md
      - Command it: commands.md
      - What stops it: safety.md
      - When it fails: troubleshooting.md
  - Reference:
      - The ROS node: ros.md
      - Parameters: parameters.md
      - The driver: driver.md
      - Nav2 and a joystick: nav2.md
      - Python: python.md
      - Examples: examples.md
      - Least squares: least-squares.md
      - Platforms: platform.md
      - Calibration: calibration.md
      - Recordings: recordings.md
      - Simulation: simulation.md
      - Robot models: models.md
      - Frames and signs: frames.md
      - Control: control.md
      - Poses and trajectories: goals.md
      - Touch: touch.md
      - Performance: performance.md
      - What has been run: tested.md
      - Upgrading: upgrading.md
  - API reference:
      - hddc_solver: api.md
      - description: api-description.md
      - kinematics: api-kinematics.md
      - control: api-control.md
      - robot: api-robot.md
      - sim: api-sim.md
      - calibration: api-calibration.md
      - lstsq: api-lstsq.md
  - Development:
      - Architecture: architecture.md
      - Contributing: repository/CONTRIBUTING.md
