# Builds the checks in the current folder, with GNU make. `.ci/portability` shows how to call it.
HERE := $(dir $(lastword $(MAKEFILE_LIST)))
SRC := $(HERE)../../src

# The core is everything in the folders of src. The bindings lie at its top.
CORE := $(patsubst $(SRC)/%.cpp,core/%.o,$(wildcard $(SRC)/*/*.cpp))
CHECKS := $(patsubst $(HERE)%.cpp,%.o,$(wildcard $(HERE)*.cpp))

include $(SRC)/make/flags.mk
# TBB is built only for the host, so the checks use plain threads.
COMPILE = $(CXX) -std=c++17 -pthread -I$(SRC) $(EIGEN_FLAGS) -DRCPP_PARALLEL_USE_TBB=0 \
  $(CPPFLAGS) $(CXXFLAGS) -c $< -o $@

check-core.exe: $(CORE) $(CHECKS)
	$(CXX) -pthread $(LDFLAGS) $^ -o $@

core/%.o: $(SRC)/%.cpp
	mkdir -p $(@D)
	$(COMPILE)

%.o: $(HERE)%.cpp
	$(COMPILE)
