% Sphinx's manual class, with the two environments in which Jupyter Book wraps code cells.
\NeedsTeXFormat{LaTeX2e}
\ProvidesClass{jupyterBook}
\DeclareOption*{\PassOptionsToClass{\CurrentOption}{sphinxmanual}}
\ProcessOptions\relax
\def\sphinxdocclass{report}
\LoadClass{sphinxmanual}

\newenvironment{sphinxVerbatimInput}{\par}{\par}
\newenvironment{sphinxVerbatimOutput}{\par\colorlet{VerbatimColor}{white}}{\par}
