<mediawiki xmlns="http://www.mediawiki.org/xml/export-0.11/" version="0.11" xml:lang="en">
  <siteinfo><dbname>enwiki</dbname></siteinfo>
  <page>
    <title>Ada Lovelace</title>
    <ns>0</ns>
    <revision><text xml:space="preserve">{{Infobox person|born=1815}}
'''Ada Lovelace''' was a mathematician.
[[Category:1815 births]]</text></revision>
  </page>
  <page>
    <title>Augusta Ada King</title>
    <ns>0</ns>
    <redirect title="Ada Lovelace" />
    <revision><text xml:space="preserve">#REDIRECT [[Ada Lovelace]]</text></revision>
  </page>
  <page>
    <title>Ada Lovelase</title>
    <ns>0</ns>
    <redirect title="Ada Lovelace" />
    <revision><text xml:space="preserve">#REDIRECT [[Ada Lovelace]] {{R from misspelling}}</text></revision>
  </page>
  <page>
    <title>Note G</title>
    <ns>0</ns>
    <redirect title="Ada Lovelace" />
    <revision><text xml:space="preserve">#REDIRECT [[Ada Lovelace#Notes]]</text></revision>
  </page>
  <page>
    <title>Lovelace</title>
    <ns>0</ns>
    <revision><text xml:space="preserve">'''Lovelace''' may be:
* [[Ada Lovelace]], who lived in [[London]]
{{disambiguation}}</text></revision>
  </page>
  <page>
    <title>London</title>
    <ns>0</ns>
    <revision><text xml:space="preserve">{{Infobox settlement}}
'''London''' is a city in England.
[[fr:Londres]]</text></revision>
  </page>
  <page>
    <title>London, Ontario</title>
    <ns>0</ns>
    <revision><text xml:space="preserve">'''London''' is a city in Canada.
[[Category:Cities in Ontario]]</text></revision>
  </page>
  <page>
    <title>Royal Society</title>
    <ns>0</ns>
    <revision><text xml:space="preserve">{{Infobox organization}}
The '''Royal Society''' is an academy of science.</text></revision>
  </page>
  <page>
    <title>Algebra</title>
    <ns>0</ns>
    <revision><text xml:space="preserve">'''Algebra''' is the part of mathematics in which algebra is done.</text></revision>
  </page>
</mediawiki>
