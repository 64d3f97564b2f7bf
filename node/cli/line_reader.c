#include "node/cli/line_reader.h"

#include <ctype.h>
#include <errno.h>
#include <histedit.h>
#include <langinfo.h>
#include <locale.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/file.h"
#include "common/memory.h"

enum { HISTORY_ENTRIES = 1000, READ_BYTES = 64 * 1024, LONGEST_LINE_BYTES = 64 << 20 };

struct LineReader {
    EditLine *editor; // NULL for piped input.
    History *history;
    Buffer history_path;
    const char *prompt;
    WordLister *list_words;
    void *context;

    Buffer arrived;
    size_t taken;
};

typedef struct {
    Bytes typed;
    Buffer shared; // What all the matching words start with.
    Buffer listing;
    size_t count;
} Completion;

static LineReader *reader_of(EditLine *editor)
{
    void *self = NULL;
    el_get(editor, EL_CLIENTDATA, &self);
    return self;
}

static const char *current_prompt(EditLine *editor)
{
    return reader_of(editor)->prompt;
}

static void consider_word(void *context, Bytes word)
{
    Completion *self = context;
    if (word.length < self->typed.length ||
        memcmp(word.data, self->typed.data, self->typed.length) != 0)
        return;
    if (self->count++ == 0)
        buffer_append(&self->shared, word.data, word.length);
    size_t shared = 0;
    while (shared < word.length && shared < self->shared.length &&
           word.data[shared] == self->shared.data[shared])
        shared++;
    buffer_truncate(&self->shared, shared);
    buffer_format(&self->listing, "%.*s  ", BYTES_FORMAT(word));
}

static Bytes word_before_cursor(const LineInfo *line)
{
    const char *start = line->cursor;
    while (start > line->buffer &&
           (isalnum((unsigned char)start[-1]) || start[-1] == '_' || !isascii(start[-1])))
        start--;
    return (Bytes){start, (size_t)(line->cursor - start)};
}

static unsigned char complete(EditLine *editor, wint_t key)
{
    (void)key;
    const LineReader *self = reader_of(editor);
    Completion completion = {.typed = word_before_cursor(el_line(editor))};
    if (completion.typed.length == 0) {
        el_insertstr(editor, "  ");
        return CC_REFRESH;
    }
    self->list_words(self->context, consider_word, &completion);
    if (completion.shared.length > completion.typed.length)
        el_insertstr(editor, completion.shared.data + completion.typed.length);
    else if (completion.count > 1)
        printf("\n%s\n", completion.listing.data);
    buffer_release(&completion.shared);
    buffer_release(&completion.listing);
    return completion.count ? CC_REDISPLAY : CC_ERROR;
}

// With nowhere to keep it, the history lasts only for this run.
static void open_history(LineReader *self)
{
    HistEvent event;
    self->history = history_init();
    history(self->history, &event, H_SETSIZE, HISTORY_ENTRIES);
    history(self->history, &event, H_SETUNIQUE, 1);
    const char *data = getenv("XDG_DATA_HOME");
    const char *home = getenv("HOME");
    if (data && data[0] == '/')
        buffer_format(&self->history_path, "%s/flexm", data);
    else if (home)
        buffer_format(&self->history_path, "%s/.local/share/flexm", home);
    Error error;
    if (!self->history_path.length || !folder_make(self->history_path.data, &error)) {
        buffer_release(&self->history_path);
        return;
    }
    buffer_append_string(&self->history_path, "/history");
    history(self->history, &event, H_LOAD, self->history_path.data);
}

static void open_editor(LineReader *self)
{
    // Source is UTF-8 whatever the locale, and the editor drops what its locale cannot read.
    if (!setlocale(LC_CTYPE, "") || strcmp(nl_langinfo(CODESET), "UTF-8") != 0)
        setlocale(LC_CTYPE, "C.UTF-8");
    open_history(self);
    self->editor = el_init("flexm", stdin, stdout, stderr);
    el_set(self->editor, EL_CLIENTDATA, self);
    el_set(self->editor, EL_PROMPT, current_prompt);
    el_set(self->editor, EL_EDITOR, "emacs");
    el_set(self->editor, EL_SIGNAL, 1);
    el_set(self->editor, EL_HIST, history, self->history);
    // The narrow form of this call leaks its copies of the two strings.
    el_wset(self->editor, EL_ADDFN, L"flex-complete", L"Complete a name", complete);
    el_set(self->editor, EL_BIND, "^I", "flex-complete", NULL);
    el_set(self->editor, EL_BIND, "^R", "em-inc-search-prev", NULL);
    el_source(self->editor, NULL);
}

LineReader *line_reader_new(WordLister *list_words, void *context)
{
    LineReader *self = memory_new(1, sizeof *self);
    self->list_words = list_words;
    self->context = context;
    if (isatty(STDIN_FILENO) && isatty(STDOUT_FILENO))
        open_editor(self);
    return self;
}

void line_reader_destroy(LineReader *self)
{
    if (self->editor) {
        el_end(self->editor);
        history_end(self->history);
    }
    buffer_release(&self->history_path);
    buffer_release(&self->arrived);
    free(self);
}

bool line_reader_is_terminal(const LineReader *self)
{
    return self->editor;
}

static LineOutcome read_edited(LineReader *self, Buffer *line)
{
    int count = 0;
    errno = 0;
    const char *text = el_gets(self->editor, &count);
    if (!text) {
        bool is_interrupted = count < 0 && errno == EINTR;
        el_reset(self->editor);
        putchar('\n');
        return is_interrupted ? LINE_INTERRUPTED : LINE_END;
    }
    size_t length = strlen(text);
    buffer_append(line, text, length - (length > 0 && text[length - 1] == '\n'));
    return LINE_READ;
}

static Bytes unread(const LineReader *self)
{
    return (Bytes){buffer_string(&self->arrived) + self->taken, self->arrived.length - self->taken};
}

static LineOutcome receive(LineReader *self)
{
    Bytes rest = unread(self);
    if (self->taken) {
        memmove(self->arrived.data, rest.data, rest.length);
        buffer_truncate(&self->arrived, rest.length);
        self->taken = 0;
    }
    char block[READ_BYTES];
    ssize_t count = read(STDIN_FILENO, block, sizeof block);
    if (count <= 0)
        return count < 0 && errno == EINTR ? LINE_INTERRUPTED : LINE_END;
    buffer_append(&self->arrived, block, (size_t)count);
    return LINE_READ;
}

static LineOutcome read_piped(LineReader *self, Buffer *line)
{
    const char *end = NULL;
    LineOutcome outcome = LINE_READ;
    for (size_t searched = 0; outcome == LINE_READ && searched < LONGEST_LINE_BYTES;
         outcome = receive(self)) {
        end = memchr(unread(self).data + searched, '\n', unread(self).length - searched);
        if (end)
            break;
        searched = unread(self).length;
    }
    Bytes rest = unread(self);
    if (outcome == LINE_INTERRUPTED || rest.length == 0)
        return outcome;
    size_t length = end ? (size_t)(end - rest.data) : rest.length;
    self->taken += length + (end != NULL);
    buffer_append(line, rest.data, length - (length > 0 && rest.data[length - 1] == '\r'));
    return LINE_READ;
}

LineOutcome line_reader_read(LineReader *self, const char *prompt, Buffer *line)
{
    fflush(stdout);
    self->prompt = prompt;
    return self->editor ? read_edited(self, line) : read_piped(self, line);
}

Bytes line_reader_peek(LineReader *self)
{
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
    if (!self->editor && unread(self).length < READ_BYTES / 2 && poll(&input, 1, 0) > 0)
        receive(self);
    return unread(self);
}

void line_reader_remember(LineReader *self, const char *entry)
{
    HistEvent event;
    if (!self->editor)
        return;
    history(self->history, &event, H_ENTER, entry);
    if (self->history_path.length)
        history(self->history, &event, H_SAVE, self->history_path.data);
}
