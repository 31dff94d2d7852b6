// Linked into the instrumented `colla`. Tests start it with a clean environment and may kill it, so its
// reports go to files, where scripts/sanitize looks for them.

#define COLLA_REPORT_OPTIONS "log_path=" COLLA_REPORTS "/report"

extern "C" {
const char* __asan_default_options() { return COLLA_REPORT_OPTIONS; }
const char* __ubsan_default_options() { return COLLA_REPORT_OPTIONS ":print_stacktrace=1"; }
const char* __tsan_default_options() { return COLLA_REPORT_OPTIONS ":suppressions=" COLLA_SUPPRESSIONS; }
}
