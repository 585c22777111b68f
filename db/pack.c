//go:build cgo

// pack_rows(a, b, ...) is an SQL aggregate that lays its arguments, row after row, into one
// blob of native 64-bit integers. Through it a query crosses from Go to C once per
// thousands of rows. NULL becomes INT64_MIN, and any other type is an error.

#include <stdint.h>
#include <stdlib.h>

// The SQLite that go-sqlite3 links in has no header on the include path.
typedef struct sqlite3 sqlite3;
typedef struct sqlite3_context sqlite3_context;
typedef struct sqlite3_value sqlite3_value;
enum { SQLITE_INTEGER = 1, SQLITE_NULL = 5, SQLITE_UTF8 = 1 };
int sqlite3_auto_extension(void (*)(void));
int sqlite3_create_function(sqlite3 *, const char *, int, int, void *, void (*)(sqlite3_context *, int, sqlite3_value **),
	void (*)(sqlite3_context *, int, sqlite3_value **), void (*)(sqlite3_context *));
void *sqlite3_aggregate_context(sqlite3_context *, int);
int sqlite3_value_type(sqlite3_value *);
long long sqlite3_value_int64(sqlite3_value *);
void sqlite3_result_blob(sqlite3_context *, const void *, int, void (*)(void *));
void sqlite3_result_error(sqlite3_context *, const char *, int);
void sqlite3_result_error_nomem(sqlite3_context *);

typedef struct {
	int64_t *values;
	size_t length, capacity;
} packed;

static void step(sqlite3_context *context, int count, sqlite3_value **arguments) {
	packed *p = sqlite3_aggregate_context(context, sizeof *p);
	if (p == NULL) {
		sqlite3_result_error_nomem(context);
		return;
	}
	if (p->length + count > p->capacity) {
		size_t capacity = 2 * p->capacity + 1024 * (size_t)count;
		int64_t *grown = realloc(p->values, capacity * sizeof *grown);
		if (grown == NULL) {
			sqlite3_result_error_nomem(context);
			return;
		}
		p->values = grown;
		p->capacity = capacity;
	}
	for (int i = 0; i < count; i++) {
		switch (sqlite3_value_type(arguments[i])) {
		case SQLITE_INTEGER:
			p->values[p->length++] = sqlite3_value_int64(arguments[i]);
			break;
		case SQLITE_NULL:
			p->values[p->length++] = INT64_MIN;
			break;
		default:
			sqlite3_result_error(context, "a request holds something other than whole numbers", -1);
			return;
		}
	}
}

static void finish(sqlite3_context *context) {
	packed *p = sqlite3_aggregate_context(context, 0);
	if (p != NULL && p->values != NULL) {
		sqlite3_result_blob(context, p->values, (int)(p->length * sizeof *p->values), free);
	}
}

static int install(sqlite3 *db, char **message, const void *api) {
	return sqlite3_create_function(db, "pack_rows", -1, SQLITE_UTF8, NULL, NULL, step, finish);
}

void pocketcache_register_pack_rows(void) { sqlite3_auto_extension((void (*)(void))install); }
