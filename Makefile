# Each target sets up what it needs. ARGS goes to pytest, `hddc demo` or the benchmark.
PYTHON ?= python3
PYTHON_JAZZY ?= $$(requirements/find-python 3.12 || echo $(PYTHON))

# .venv holds the Kilted wheels and .venv-jazzy the Jazzy wheels. A sourced ROS installation
# gets an environment of its own, on top of the system's packages.
SOURCED := $(if $(ROS_DISTRO),$(shell $(PYTHON) -c 'import rclpy; print(1)' 2>/dev/null))
SYSTEM := .venv-sourced-$(ROS_DISTRO)
VENV := $(if $(SOURCED),$(SYSTEM),.venv)

# Gazebo gets a conda environment, unless HDDC_GAZEBO names an installation.
MICROMAMBA ?= micromamba
GAZEBO := $(if $(HDDC_GAZEBO),,.gazebo/.ready)

# The kernel knows whether its sources have changed. How it was built is kept in a stamp.
IS_COMPILED := -c 'from hddc_solver._compiled import COMPILED; exit(not COMPILED)' 2>/dev/null
RECIPE := cksum setup.py hddc_solver/_kernel_source.py

# $(call inside,ENV) starts a command line in that environment. The wheels must not meet a
# sourced installation, and the pytest plugins of ROS do not load in a recent pytest.
# Without cached bytecode, each node that a test starts would compile NumPy and ROS anew.
inside = env -u PYTHONDONTWRITEBYTECODE \
	$(if $(filter $(SYSTEM),$1),$(OVERLAY),$(UNSOURCE) \
	AMENT_PREFIX_PATH="$(CURDIR)/$1") PATH="$(CURDIR)/$1/bin:$$PATH" PYTEST_DISABLE_PLUGIN_AUTOLOAD=1
# The sourced `ros2 launch` runs on the system's Python, which must find this package too.
OVERLAY := AMENT_PREFIX_PATH="$(CURDIR)/$(SYSTEM):$$AMENT_PREFIX_PATH" PYTHONPATH="$(CURDIR):$$PYTHONPATH"
UNSOURCE := -u PYTHONPATH -u LD_LIBRARY_PATH -u CMAKE_PREFIX_PATH -u RMW_IMPLEMENTATION
install = $(call inside,$(@D)) uv pip install --quiet --python $(@D)

.PHONY: demo gazebo test test-slow test-jazzy test-humble lint format bench docs environments clean always
.SECONDARY:
.SILENT:

demo: $(VENV)/.package
	$(call inside,$(VENV)) hddc demo $(ARGS)

gazebo: $(GAZEBO) $(VENV)/.package
	$(call inside,$(VENV)) hddc demo --engine gazebo $(ARGS)

# The slow tests are left to test-slow, unless ARGS names a path.
JOBS ?= auto
PYTEST := python -m pytest -p xdist -n $(JOBS) --maxprocesses 4 --dist worksteal
test: $(VENV)/.package $(VENV)/.tf2 $(VENV)/.share
	$(call inside,$(VENV)) $(PYTEST) $(if $(filter test%,$(ARGS)),,-m 'not slow') $(ARGS)

test-slow: $(VENV)/.package $(VENV)/.tf2 $(VENV)/.share
	$(call inside,$(VENV)) $(PYTEST) -m slow $(ARGS)

test-jazzy: .venv-jazzy/.package .venv-jazzy/.tf2 .venv-jazzy/.share
	$(call inside,.venv-jazzy) $(PYTEST) -m 'not slow' $(ARGS)

# Only the library, since Humble has no wheels. The tests import the installed copy, not this tree.
# Without the kernel, the long runs of control and cli take minutes, so they are left out.
HUMBLE_CONTROL := alignment center_of_mass control_parameters effort_terms last_guards lone_drive
HUMBLE_TESTS ?= $(addprefix test/,lstsq description kinematics cli test_build.py test_kernel_source.py) \
	$(HUMBLE_CONTROL:%=test/control/test_%.py) -k 'not (every_parameter_has or over_all_poses)'
test-humble: .venv-humble/.installed
	$(call inside,.venv-humble) HDDC_REQUIRE_ALL= \
		pytest -o pythonpath='benchmarks test/calibration' -m 'not slow' $(HUMBLE_TESTS) $(ARGS)

lint: .venv/.lint
	$(call inside,.venv) ruff check .
	$(call inside,.venv) ruff format --check .
	$(call inside,.venv) mypy

format: .venv/.lint
	$(call inside,.venv) ruff format .

# The measurements of speed and the random campaign, or another script: make bench BENCH=tracking ARGS=course
BENCH ?= speed node robot campaign
bench: $(VENV)/.package $(VENV)/.tf2 $(VENV)/.bench
	missed=0; for name in $(BENCH); do \
		$(call inside,$(VENV)) python benchmarks/$$name.py $(ARGS) || missed=1; \
	done; exit $$missed

# The manual and the API reference, as a site. It reads the sources, so it needs no kernel.
docs: .venv-docs/.ready
	$(call inside,.venv-docs) NO_MKDOCS_2_WARNING=1 mkdocs build $(ARGS)
	echo "Open site/index.html. For its search, run: $(PYTHON) -m http.server -b 127.0.0.1 -d site"

.venv-docs/.ready: requirements/docs.txt
	$(call create,$(PYTHON))
	$(install) -r $<
	touch $@

# All set-up at once, for `make -j2`.
environments: $(foreach stamp,.tf2 .package,$(VENV)/$(stamp) .venv-jazzy/$(stamp)) \
	.venv/.lint .venv-humble/.ready $(GAZEBO)

clean:
	rm -rf .gazebo .venv .venv-jazzy .venv-humble .venv-sourced-* .venv-docs site build *.egg-info
	find hddc_solver \( -name '*.so' -o -name '_build_failure.*.txt' \) -delete

define create
echo "Setting up $(@D)"
$1 -m venv --clear $2 $(@D)
$(@D)/bin/python -m pip install --quiet --ignore-installed --disable-pip-version-check 'uv>=0.13,<0.14'
endef

# $(call conda,ADVICE) creates the environment from the packages that the first prerequisite lists.
define conda
command -v $(MICROMAMBA) >/dev/null || { \
	echo "That needs micromamba, a single program that installs without root:"; \
	echo "  https://mamba.readthedocs.io/en/latest/installation/micromamba-installation.html"; \
	echo "With mamba or conda, add MICROMAMBA=conda.$1"; \
	exit 1; }
rm -rf $(@D)
$(MICROMAMBA) create --yes --quiet --prefix "$(CURDIR)/$(@D)" \
	--override-channels --channel conda-forge --file $<
touch $(@D)/COLCON_IGNORE
endef

.venv/.ready: requirements/common.txt requirements/kilted.txt
	$(call create,$(PYTHON))
	$(install) -r requirements/common.txt
	$(install) -c requirements/common.txt -r requirements/kilted.txt \
		|| echo "Going on without ROS. To try again, run 'make clean'."
	touch $@

.venv-jazzy/.ready: requirements/common.txt requirements/jazzy.txt
	$(call create,python=$(PYTHON_JAZZY) && "$$python")
	$(install) $(addprefix -r ,$^)
	touch $@

# ROS keeps the NumPy that its messages were built with. Humble's is too old for the usual versions
# of the libraries on top of it, so it gets those that fit, without the extras.
$(SYSTEM)/.ready: requirements/common.txt
	$(call create,$(PYTHON),--system-site-packages)
	grep -Eiv '^(numpy|scipy|matplotlib|dask|rosbags|daqp)' $< >$(@D)/wanted.txt
	numpy=numpy==$$($(PYTHON) -c 'import numpy; print(numpy.__version__)'); \
		$(install) -r $< $$numpy 2>/dev/null || $(install) -r $(@D)/wanted.txt scipy matplotlib $$numpy
	touch $@

.gazebo/.ready: requirements/gazebo.txt
	echo "Installing Gazebo Harmonic from conda-forge into $(@D): 820 MB to download, 3 GB on disk."
	$(call conda, For Gazebo from apt add HDDC_GAZEBO=/usr.)
	touch $@

.venv-humble/.ready: requirements/humble.txt requirements/humble-wheels.txt
	echo "Setting up $(@D) with the Python and the libraries of Ubuntu 22.04"
	$(call conda)
	$(call inside,$(@D)) python -m pip install --quiet --disable-pip-version-check \
		--only-binary :all: -r requirements/humble-wheels.txt
	touch $@

# As colcon installs: setup.py on the libraries that are there, with all output outside the sources.
# pip then confirms that those libraries meet install_requires.
.venv-humble/.installed: .venv-humble/.ready always
	rm -rf $(@D)/build $(@D)/lib/python3.10/site-packages/hddc_solver*
	mkdir $(@D)/build
	$(call inside,$(@D)) HDDC_REQUIRE_ALL= python -W 'ignore:setup.py install is deprecated' \
		setup.py --quiet egg_info --egg-base $(@D)/build build --build-base $(@D)/build \
		install --record $(@D)/build/install.log --single-version-externally-managed
	$(call inside,$(@D)) python -m pip check
	$(call inside,$(@D)) $(@D)/lib/hddc_solver/hddc check robile4 >/dev/null

# An isolated build uses the headers of NumPy 2, so one kernel serves NumPy 1.26 as well.
# Contents decide, not dates. A build that left no kernel is tried again.
%/.package: %/.ready always
	$(RECIPE) | cmp -s - $@ && $(call inside,$(@D)) python $(IS_COMPILED) || { \
		echo "Building the kernel for $(@D)"; rm -f $@; recipe=$$($(RECIPE)); \
		$(install) --build-constraints requirements/common.txt --no-deps --reinstall --editable . \
		&& echo "$$recipe" >$@; }

# What launch looks for, and an editable install leaves out. It is copied anew each time.
%/.share: %/.package always
	rm -rf $(@D)/share/hddc_solver
	mkdir -p $(@D)/share/hddc_solver $(@D)/share/ament_index/resource_index/packages
	cp resource/hddc_solver $(@D)/share/ament_index/resource_index/packages
	cp -R config launch package.xml $(@D)/share/hddc_solver
	ln -sfn ../bin $(@D)/lib/hddc_solver

%/.tf2: %/.ready $(wildcard $(foreach name,tf2_msgs bond,test/$(name)/*.* test/$(name)/msg/*))
	if [ -d $(@D)/share/rclpy ]; then \
		echo "Building tf2_msgs and bond for $(@D)"; \
		$(call inside,$(@D)) test/tf2_msgs/install.sh $(@D) || { echo "Going on without /tf."; exit 0; }; \
	fi; touch $@

%/.bench: %/.ready requirements/bench.txt
	$(install) -r requirements/bench.txt
	touch $@

.venv/.lint: .venv/.ready requirements/lint.txt
	$(install) -r requirements/lint.txt
	touch $@
