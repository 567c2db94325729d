-- The contract's meaning, in plain SQL over plaintext. Times are seconds, and minutes count from 1970.

CREATE INDEX events_by_device ON events (device, time);

CREATE TABLE stays AS
SELECT j.device, j.ap, j.account, j.time AS start, min(
    j.time + min(j.timeout, 24 * 3600),
    coalesce((SELECT min(n.time) FROM events n
              WHERE n.device = j.device AND n.joins AND (n.time > j.time OR (n.time = j.time AND n.ap > j.ap))), 1e12),
    coalesce((SELECT min(l.time) FROM events l
              WHERE l.device = j.device AND NOT l.joins AND l.time > j.time AND l.ap IN (j.ap, '')
                AND (l.radio = j.radio OR '' IN (l.radio, j.radio))), 1e12)
) AS finish
FROM events j WHERE j.joins;

CREATE TABLE covered AS
WITH RECURSIVE minutes AS (
    SELECT device, ap, account, start, finish, start / 60 AS minute FROM stays
    UNION ALL
    SELECT device, ap, account, start, finish, minute + 1 FROM minutes WHERE (minute + 1) * 60 < finish
)
SELECT day, device, ap, account, start, minute, first + (minute - first) / length * length AS epoch
FROM minutes JOIN days ON minute >= first AND minute < next;

-- What was reported on each day, and what stays carried into it.
CREATE TABLE reports AS
SELECT day, device, lower(account) AS account, time, joins, ap FROM events JOIN days ON time / 60 >= first AND time / 60 < next
UNION
SELECT day, device, lower(account), start, 1, ap FROM covered;
CREATE INDEX reports_by_device ON reports (day, device);

CREATE TABLE usable AS
SELECT day, account FROM reports
WHERE account NOT IN ('', 'null', 'anonymous') AND account NOT LIKE 'anonymous@%' AND account NOT LIKE '@%'
  AND NOT (length(account) = 12 AND account NOT GLOB '*[^0-9a-f]*')
GROUP BY day, account HAVING count(DISTINCT device) <= 10;

CREATE TABLE owners AS
SELECT DISTINCT day, device, coalesce((
    SELECT r.account FROM reports r JOIN usable USING (day, account)
    WHERE r.day = seen.day AND r.device = seen.device ORDER BY r.time DESC, r.joins DESC, r.ap DESC LIMIT 1
), device) AS person
FROM reports seen;

CREATE TABLE regions AS
SELECT ap, building, floor, iif(region = '', ap, region) AS region, capacity FROM campus WHERE ap != '';

CREATE TABLE presence AS
SELECT DISTINCT day, person, minute, epoch,
       coalesce(building, 'Unplaced') AS building, coalesce(floor, '') AS floor, coalesce(region, ap) AS region
FROM covered JOIN owners USING (day, device) LEFT JOIN regions USING (ap);
CREATE INDEX presence_by_place ON presence (building, floor, region, minute);
CREATE INDEX presence_by_person ON presence (person, day);

CREATE TABLE region_capacity AS
SELECT building, floor, region, max(capacity) AS capacity FROM regions GROUP BY building, floor, region;

CREATE TABLE floor_capacity AS
SELECT building, floor, coalesce(
    (SELECT capacity FROM campus own WHERE ap = '' AND own.building = r.building AND own.floor = r.floor AND own.floor != ''),
    iif(count(capacity) = count(*), sum(capacity), NULL)
) AS capacity
FROM region_capacity r GROUP BY building, floor;

CREATE TABLE building_capacity AS
SELECT building, coalesce(
    (SELECT capacity FROM campus own WHERE ap = '' AND own.building = r.building AND own.floor = ''),
    iif(count(capacity) = count(*), sum(capacity), NULL)
) AS capacity
FROM region_capacity r GROUP BY building;
