# The transport is tested against a second implementation of DDS.

TEST_SETUP += setup-cyclonedds

.PHONY: setup-cyclonedds
setup-cyclonedds:
	@scripts/need-packages cyclonedds-dev cyclonedds-tools
