/* Twin of listing74.ale: a numbered listing of a scratch file, and a count of its words. */
#include <stdio.h>
#include <string.h>

int lines = 70000;
static int seed = 47;
static const char *word[] = {"begin", "end", "integer", "x", ":=", "procedure", "if", "count"};

/* A number from 0 .. n-1; n is at most 65536. */
static int draw(int n)
{
    seed = (seed * 75 + 74) % 65537;
    return seed % n;
}

static int mix(int x, int check) { return (check * 31 + x) & 0xffffff; }

int main(void)
{
    FILE *source = tmpfile(), *listing = tmpfile();
    char line[256];
    int inside = 0, words = 0, rows = 0, check = 0;
    if (!source || !listing) return 1;
    for (int i = 0; i < lines; i++) {
        for (int n = draw(9); n >= 0; n--) fputs(word[draw(8)], source), putc(n ? ' ' : '\n', source);
    }
    rewind(source);
    for (int n = 0; fgets(line, sizeof line, source); n++) {
        if (n % 60 == 0) fprintf(listing, "Listing, page%+11d\n\n", n / 60);
        fprintf(listing, "%+11d | %s", n, line);
    }
    rewind(listing);
    for (int c; (c = getc(listing)) != EOF;) {
        if (c == '\n') rows++, inside = 0;
        else if (c == ' ') inside = 0;
        else check = mix(c, check), words += !inside, inside = 1;
    }
    printf("%+11d%+11d%+11d\n", rows, words, check);
    return 0;
}
