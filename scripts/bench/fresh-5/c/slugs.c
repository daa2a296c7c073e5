/* Turns Russian, German and French titles into ASCII slugs for URLs, and numbers those that repeat. */
#include <locale.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wctype.h>

enum { TITLES = 180000, BUCKETS = 1 << 18 };
static const char *lexicon[] = {"Москва", "новости", "Жизнь", "щука", "Чай", "хорошо", "Über", "größe", "Käse",
    "schön", "Été", "français", "crème", "à", "2024", "News", "and", "—", "«Юг»", "l'école"};
static const char *cyrillic[] = {"a", "b", "v", "g", "d", "e", "zh", "z", "i", "j", "k", "l", "m", "n", "o", "p",
    "r", "s", "t", "u", "f", "kh", "ts", "ch", "sh", "shch", "", "y", "", "e", "yu", "ya"};
static struct entry { struct entry *next; int uses; char key[]; } *bucket[BUCKETS];
static int entries;
static unsigned seed = 2024;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (int)(seed >> 12) % n;
}

static void make_title(char *out) {
    for (int n = draw(5) + 2; n > 0; n--) {
        out = stpcpy(out, lexicon[draw(20)]);
        if (n > 1) *out++ = ' ';
    }
}

static char *spell(wint_t c, char *out) {
    if (c >= L'а' && c <= L'я') return stpcpy(out, cyrillic[c - L'а']);
    switch (c) {
    case L'ä': return stpcpy(out, "ae");
    case L'ö': return stpcpy(out, "oe");
    case L'ü': return stpcpy(out, "ue");
    case L'ß': return stpcpy(out, "ss");
    case L'é': case L'è': c = 'e'; break;
    case L'à': c = 'a'; break;
    case L'ç': c = 'c'; break;
    }
    *out++ = (char)c;
    return out;
}

static char *make_slug(const char *title, char *out) {
    bool gap = false, begun = false;
    for (const unsigned char *s = (const unsigned char *)title; *s;) {
        wint_t c = *s++;
        if (c >= 0xc0) {
            int more = c >= 0xf0 ? 3 : c >= 0xe0 ? 2 : 1;
            c &= 0x3f >> more;
            while (more--) c = c << 6 | (*s++ & 0x3f);
        }
        if (iswalnum(c)) {
            if (gap) *out++ = '-';
            out = spell(towlower(c), out);
            gap = false;
            begun = true;
        } else gap = begun;
    }
    *out = '\0';
    return out;
}

static struct entry *enter(const char *key) {
    unsigned h = 2166136261u;
    for (const char *p = key; *p; p++) h = (h ^ (unsigned char)*p) * 16777619u;
    struct entry **head = &bucket[h % BUCKETS], *e;
    for (e = *head; e; e = e->next)
        if (strcmp(e->key, key) == 0) return e;
    if (!(e = malloc(sizeof *e + strlen(key) + 1))) exit(1);
    strcpy(e->key, key);
    e->uses = 0;
    e->next = *head;
    entries++;
    return *head = e;
}

int main(void) {
    if (!setlocale(LC_CTYPE, "C.UTF-8")) return 1;
    char title[256], slug[256];
    int repeats = 0;
    unsigned sum = 0;
    for (int n = 0; n < TITLES; n++) {
        make_title(title);
        char *end = make_slug(title, slug);
        struct entry *e = enter(slug);
        if (++e->uses > 1) {
            repeats++;
            sprintf(end, "-%d", e->uses);
        }
        for (char *p = slug; *p; p++) sum = sum * 31 + *p;
    }
    printf("%d slugs, %d repeats, checksum %x\n%s is %s\n", entries, repeats, sum, title, slug);
}
