/* Twin of rhymes.ale: common suffixes, palindromes and anagrams, on wide strings. */
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>

struct word { wchar_t text[13]; int length; };
int entries = 3400;
static unsigned seed = 17;

/* A number from 0 .. n-1; n is at most 65536. */
static int random_below(int n)
{
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 16) * n >> 16;
}

static int mix(int x, int check) { return (check * 31u + x) & 0x3fffffff; }

static int common_suffix(const struct word *s, const struct word *t)
{
    int n = 0;
    for (int i = s->length, j = t->length; i-- && j-- && s->text[i] == t->text[j];) n++;
    return n;
}

static int palindrome(const struct word *s)
{
    for (int i = 0, j = s->length - 1; i < j; i++, j--)
        if (s->text[i] != s->text[j]) return 0;
    return 1;
}

static int occurrences(const wchar_t *s, wchar_t c)
{
    int n = 0;
    while (*s) n += *s++ == c;
    return n;
}

static int anagram(const struct word *s, const struct word *t)
{
    if (s->length != t->length) return 0;
    for (const wchar_t *c = s->text; *c; c++)
        if (occurrences(s->text, *c) != occurrences(t->text, *c)) return 0;
    return 1;
}

int main(void)
{
    struct word *word = calloc(entries, sizeof *word), *end = word + entries;
    int palindromes = 0, anagrams = 0, check = 0;
    for (struct word *p = word; p < end; p++) {
        p->length = random_below(10) + 3;
        const wchar_t *letters = random_below(2) ? L"anot" : L"añω語";
        for (int i = 0; i < p->length; i++) p->text[i] = letters[random_below(4)];
    }
    for (struct word *p = word; p < end; p++) {
        palindromes += palindrome(p);
        for (struct word *q = p + 1; q < end; q++) check = mix(common_suffix(p, q), check), anagrams += anagram(p, q);
    }
    printf("palindromes %d anagrams %d suffixes %d\n", palindromes, anagrams, check);
    return 0;
}
