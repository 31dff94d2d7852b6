pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3f)

colla_library(colla_listener)
# The signal loops are written for the vectoriser. Nothing here reads errno or floating-point flags.
target_compile_options(colla_listener PRIVATE $<$<CONFIG:Release>:-O3> -fno-math-errno -fno-trapping-math -fopenmp-simd)
target_link_libraries(colla_listener PRIVATE PkgConfig::FFTW)
colla_precompile(colla_listener ${standard_headers})
colla_hot(colla_listener)

# Makes the note model's training data; built on request by scripts/note-model/train.
file(GLOB example_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/scripts/note-model/*.cpp)
add_executable(colla_note_examples EXCLUDE_FROM_ALL ${example_sources})
colla_settings(colla_note_examples)
pkg_check_modules(FLUIDSYNTH REQUIRED IMPORTED_TARGET fluidsynth)
target_link_libraries(colla_note_examples PRIVATE colla_listener PkgConfig::FFTW PkgConfig::FLUIDSYNTH)
