/* One answer of the language server. It is made in a child process, which frees nothing. */
#ifndef ADMIN_LSP_ANALYSIS_H
#define ADMIN_LSP_ANALYSIS_H

#include "admin/lsp/positions.h"
#include "admin/lsp/preload.h"
#include "admin/report/json.h"
#include "cdl/lint/finding.h"
#include "cdl/workspace/workspace.h"
#include "support/capture.h"
#include "support/files.h"

struct editor {
    struct workspace_request request; /* from the command line */
    const char *root;                 /* the folder that the editor has open */
    json_t *documents;                /* from each open URI to its text */
    struct preload preload;
};

enum document_kind {
    DOCUMENT_CDL,
    DOCUMENT_DATABASE,
    DOCUMENT_META,
    DOCUMENT_SITE,
    DOCUMENT_PROJECT,
    DOCUMENT_SAVEFILE,
    DOCUMENT_FRAGMENT, /* or a template */
    DOCUMENT_OTHER     /* such as a C file */
};

enum document_kind document_kind_of(const char *path);

struct analysis {
    struct arena *arena;
    const struct editor *editor;
    json_t *params;

    const char *path; /* of the document; if there is none, a name in the editor's folder */
    enum document_kind kind;
    const char *text;
    const char *cursor; /* in the text */

    struct diagnostics diagnostics;
    struct capture said; /* all that has been reported since the workspace was opened */
    struct workspace workspace;
    const struct catalog *last_catalog; /* from which the next one inherits, or NULL */
    bool is_open;
    const struct package_version *version; /* that the document is part of, or NULL */
    struct config *config;                 /* NULL until it is loaded */
    struct table lines;                    /* from a path to the file's lines, once they are read */
};

/* Lays the unsaved text over the files. */
void analysis_start(struct analysis *analysis, const struct editor *editor, json_t *params);

/* Opens the workspace that the document belongs to. False if there is no repository to be had. */
bool analysis_open(struct analysis *analysis);

/*
 * Opens it and sets `config`, which may be empty. Half-typed text seldom loads, so this falls back
 * on the text without the cursor's line, and then on the saved file.
 */
bool analysis_load_somehow(struct analysis *analysis);

bool analysis_is_document(const struct analysis *analysis, const char *file);

/* What a name, a package's alias or an option's macro stands for. The loaded one, if there is one.
 */
struct definitions analysis_definitions(struct analysis *analysis, const char *name);

/* The document's package, or NULL if it has none that can be read. */
const struct package_definition *analysis_package(struct analysis *analysis);

/* Both give a new reference. A mark is a finding that has been located: its word, or its line. */
json_t *analysis_range(struct analysis *analysis, const struct lint_finding *mark);
json_t *analysis_location(struct analysis *analysis, const struct lint_finding *mark);

/* Each returns the result of one method. */
typedef json_t *answerer(struct analysis *analysis);
answerer answer_diagnostics, answer_code_actions, answer_completion, answer_hover,
    answer_definition, answer_references, answer_document_symbols, answer_workspace_symbols;

/* The search path of the document's workspace, or null. */
answerer answer_search_path;

#endif
