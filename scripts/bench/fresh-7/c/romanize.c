/* Writes Korean text to a file, reads it back by lines and spells it in Latin letters, with liaison. */
#include <stdio.h>
#include <string.h>
enum { LINES = 50000, FIRST = 0xac00, LAST = 0xd7a3, SILENT = 11 };
static const char *const initials[] = {"g", "kk", "n", "d", "tt", "r", "m", "b", "pp", "s", "ss",
    "", "j", "jj", "ch", "k", "t", "p", "h"};
static const char *const vowels[] = {"a", "ae", "ya", "yae", "eo", "e", "yeo", "ye", "o", "wa",
    "wae", "oe", "yo", "u", "wo", "we", "wi", "yu", "eu", "ui", "i"};
static const char *const finals[] = {"", "k", "k", "k", "n", "n", "n", "t", "l", "k", "m", "l",
    "l", "l", "p", "l", "m", "p", "p", "t", "t", "ng", "t", "t", "k", "t", "p", "t"};
static const char *const linked[] = {"", "g", "kk", "gs", "n", "nj", "n", "d", "r", "lg", "lm",
    "lb", "ls", "lt", "lp", "r", "m", "b", "bs", "s", "ss", "ng", "j", "ch", "k", "t", "p", ""};
static unsigned seed = 2026;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 8) % n;
}

static void put_utf8(int c, FILE *f) {
    if (c < 0x80) { putc(c, f); return; }
    if (c < 0x800) putc(0xc0 | c >> 6, f);
    else { putc(0xe0 | c >> 12, f); putc(0x80 | (c >> 6 & 63), f); }
    putc(0x80 | (c & 63), f);
}

static int decode(const char *text, int *chars) {
    int n = 0;
    for (const unsigned char *s = (const unsigned char *)text; *s;) {
        int c = *s++;
        if (c >= 0x80)
            for (c &= c < 0xe0 ? 31 : c < 0xf0 ? 15 : 7; (*s & 0xc0) == 0x80; s++) c = c << 6 | (*s & 63);
        chars[n++] = c;
    }
    return n;
}

static int syllable(int c) { return c >= FIRST && c <= LAST; }

static void romanize(const char *line, char *out) {
    int chars[256], n = decode(line, chars);
    for (int i = 0; i < n; i++) {
        if (!syllable(chars[i])) { *out++ = chars[i]; continue; }
        int c = chars[i] - FIRST;
        int liaison = i + 1 < n && syllable(chars[i + 1]) && (chars[i + 1] - FIRST) / 28 / 21 == SILENT;
        out = stpcpy(out, initials[c / 28 / 21]);
        out = stpcpy(out, vowels[c / 28 % 21]);
        out = stpcpy(out, (liaison ? linked : finals)[c % 28]);
    }
    *out = 0;
}

int main(void) {
    FILE *f = fopen("romanize.tmp", "w");
    if (!f) return perror("romanize.tmp"), 1;
    for (int i = 0; i < LINES; i++) {
        for (int n = draw(40) + 10; n > 0; n--) put_utf8(draw(4) == 0 ? ' ' : FIRST + draw(11172), f);
        fputs(".\n", f);
    }
    fclose(f);
    if (!(f = fopen("romanize.tmp", "r"))) return perror("romanize.tmp"), 1;
    char line[256], latin[1024];
    unsigned sum = 0;
    int total = 0;
    while (fgets(line, sizeof line, f)) {
        line[strcspn(line, "\n")] = 0;
        romanize(line, latin);
        if (total == 0) printf("%s\n%s\n", line, latin);
        for (char *p = latin; *p; p++, total++) sum = sum * 31 + *p;
    }
    fclose(f);
    remove("romanize.tmp");
    printf("%d letters, checksum %08x\n", total, sum);
}
