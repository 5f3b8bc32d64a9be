# scripts/with-ros sets up whatever a target needs. ARGS goes to the target's command:
#   make demo ARGS="--speed 2"      make test ARGS="-k doorbell"

.PHONY: demo test quick test-install lint format gazebo test-gazebo

# One worker more than cores, because the ROS tests mostly wait. JOBS=0 runs in one process.
JOBS ?= $(shell expr $$(nproc) + 1)
PARALLEL = --numprocesses $(JOBS) --maxprocesses 8 --dist worksteal

demo:
	@scripts/with-ros golog demo $(ARGS)

test:
	scripts/with-ros pytest $(PARALLEL) -m "not gazebo and not install" $(ARGS)

quick:
	scripts/with-ros pytest $(PARALLEL) -m "not gazebo and not install and not slow" $(ARGS)

test-install:
	scripts/with-ros pytest test/install $(ARGS)

lint:
	scripts/with-ros ruff check
	scripts/with-ros ruff format --check
	scripts/with-ros mypy
	scripts/with-ros lint-imports

format:
	scripts/with-ros ruff check --fix-only
	scripts/with-ros ruff format

gazebo:
	@scripts/gazebo demo $(ARGS)

test-gazebo:
	scripts/gazebo test $(ARGS)
