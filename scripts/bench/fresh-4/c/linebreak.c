/* Breaks paragraphs of words in five languages into lines with the least raggedness. */
#include <limits.h>
#include <stdio.h>
#include <string.h>

enum { PARAGRAPHS = 12000, MEASURE = 60 };
static const char *lexicon[] = {"the", "of", "a", "paragraph", "between", "über", "Straße", "größer", "und",
    "déjà", "être", "où", "fenêtre", "и", "строка", "правительство", "слово", "και", "θάλασσα", "λόγος"};
static struct item { const char *word; int size, cost, start; } item[200];
static int count, lines, ragged;
static unsigned sum;
static unsigned seed = 2024;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (int)(seed >> 12) % n;
}

static int utf8_length(const char *s) {
    int n = 0;
    for (; *s; s++) n += (*s & 0xc0) != 0x80;
    return n;
}

static void make_paragraph(void) {
    count = draw(150) + 30;
    for (int i = 1; i <= count; i++) {
        const char *word = lexicon[draw(20)];
        item[i] = (struct item){word, utf8_length(word), INT_MAX, 0};
    }
}

static void best_line(int last) {
    int width = -1;
    for (int p = last; p > 0; p--) {
        width += item[p].size + 1;
        if (width > MEASURE) break;
        int slack = last == count ? 0 : MEASURE - width;
        int c = slack * slack + item[p - 1].cost;
        if (c < item[last].cost) {
            item[last].cost = c;
            item[last].start = p - 1;
        }
    }
}

static void digest_line(const char *line) {
    for (const unsigned char *s = (const unsigned char *)line; *s;) {
        unsigned c = *s++;
        if (c >= 0xc0) {
            int more = c >= 0xf0 ? 3 : c >= 0xe0 ? 2 : 1;
            c &= 0x3f >> more;
            while (more--) c = c << 6 | (*s++ & 0x3f);
        }
        sum = sum * 31 + c;
    }
    lines++;
}

static void set_lines(int last) {
    if (last == 0) return;
    set_lines(item[last].start);
    char line[4 * MEASURE + 1];
    size_t n = 0;
    for (int p = item[last].start + 1; p <= last; p++) {
        size_t bytes = strlen(item[p].word);
        memcpy(line + n, item[p].word, bytes);
        n += bytes;
        line[n++] = p < last ? ' ' : '\0';
    }
    digest_line(line);
}

int main(void) {
    for (int n = 0; n < PARAGRAPHS; n++) {
        make_paragraph();
        for (int p = 1; p <= count; p++) best_line(p);
        ragged += item[count].cost;
        set_lines(count);
    }
    printf("%d lines, raggedness %d, checksum %x\n", lines, ragged, sum);
}
