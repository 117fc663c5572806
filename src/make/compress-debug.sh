# Prints the linker's flag for compressing debugging information, if the given command accepts it.
# That information is most of the library's size, and debuggers read it compressed.
flag=-Wl,--compress-debug-sections=zlib
echo 'int probe() { return 0; }' > probe.cpp
if "$@" $flag -o probe.so probe.cpp > /dev/null 2>&1; then echo $flag; fi
rm -rf probe.cpp probe.so probe.so.dSYM
