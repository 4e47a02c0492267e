-- Every PL/Python function. Where the language is not to be had, the installer gives each a body that says so.
-- The similarities keep out of parallel workers, each of which would first have to start Python and import NumPy.

CREATE OR REPLACE FUNCTION quadsky._server_version() RETURNS text
STABLE PARALLEL SAFE LANGUAGE plpython3u AS $python$
from importlib import import_module, util
return util.find_spec("quadsky_db") and import_module("quadsky_db.server.calls").version()
$python$;

CREATE OR REPLACE FUNCTION quadsky._get_ready() RETURNS void
VOLATILE PARALLEL UNSAFE LANGUAGE plpython3u AS $python$
import quadsky_db.pipeline.run
$python$;

CREATE OR REPLACE FUNCTION quadsky.text_sim(a text, b text) RETURNS double precision
IMMUTABLE CALLED ON NULL INPUT PARALLEL RESTRICTED COST 1000 LANGUAGE plpython3u AS $python$
from quadsky_db.core.paper.similarity import text_score
return text_score(a, b)
$python$;
COMMENT ON FUNCTION quadsky.text_sim IS '1 - Levenshtein distance / longer length, ignoring case. Missing text scores 0.';

CREATE OR REPLACE FUNCTION quadsky.address_sim(a text, b text) RETURNS double precision
IMMUTABLE CALLED ON NULL INPUT PARALLEL RESTRICTED COST 1000 LANGUAGE plpython3u AS $python$
from quadsky_db.core.paper.similarity import address_score
return address_score(a, b)
$python$;
COMMENT ON FUNCTION quadsky.address_sim IS 'After cleaning: 1 for equal, 0.9 where one has all the words of the other, else 0.';

CREATE OR REPLACE FUNCTION quadsky.semantic_sim(a text[], b text[]) RETURNS double precision
IMMUTABLE CALLED ON NULL INPUT PARALLEL RESTRICTED COST 5000 LANGUAGE plpython3u AS $python$
import quadsky_db.core.paper.similarity, quadsky_db.wordnet
return quadsky_db.core.paper.similarity.semantic_score(a, b, quadsky_db.wordnet.lineages)
$python$;
COMMENT ON FUNCTION quadsky.semantic_sim IS 'The best Wu-Palmer score in WordNet between two lists of keywords.';

CREATE OR REPLACE FUNCTION quadsky._same(kind text, a text, b text) RETURNS boolean
IMMUTABLE CALLED ON NULL INPUT PARALLEL RESTRICTED COST 1000 LANGUAGE plpython3u AS $python$
from quadsky_db.core.paper.equality import same
return same(kind, a, b)
$python$;

-- Rows are recognised by their text, so these two fix how values are written.
CREATE OR REPLACE FUNCTION quadsky._read_source(source text) RETURNS void
VOLATILE STRICT PARALLEL UNSAFE SET search_path FROM CURRENT SET jit = off SET work_mem = '64MB'
SET TimeZone = 'UTC' SET DateStyle = 'ISO' SET IntervalStyle = 'postgres' SET extra_float_digits = 1 SET bytea_output = 'hex'
LANGUAGE plpython3u AS $python$
from quadsky_db.server.calls import read_source
read_source(plpy, source)
$python$;

CREATE OR REPLACE FUNCTION quadsky._link(linkage text, sources text[], settings jsonb, show_progress boolean) RETURNS text
VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE SET search_path FROM CURRENT SET jit = off SET work_mem = '64MB'
SET TimeZone = 'UTC' SET DateStyle = 'ISO' SET IntervalStyle = 'postgres' SET extra_float_digits = 1 SET bytea_output = 'hex'
LANGUAGE plpython3u AS $python$
from quadsky_db.server.calls import link
return link(plpy, linkage, sources, settings, show_progress)
$python$;

DROP FUNCTION IF EXISTS quadsky._name_scores(text, text[]);
CREATE OR REPLACE FUNCTION quadsky._name_scores(name text, profiles text[], languages text, words text)
RETURNS double precision[] IMMUTABLE STRICT PARALLEL SAFE LANGUAGE plpython3u AS $python$
from quadsky_db.server.calls import name_scores
return name_scores(name, profiles, languages, words)
$python$;

-- PL/pgSQL cannot ask whether a commit is allowed, nor catch the refusal.
CREATE OR REPLACE PROCEDURE quadsky._commit_if_allowed()
LANGUAGE plpython3u AS $python$
from contextlib import suppress
with suppress(plpy.SPIError): plpy.commit()
$python$;
