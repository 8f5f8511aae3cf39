<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0">
  <channel>
    <title>Allotment notes</title>
    <link>https://allotment.example.com/</link>
    <description>A made-up garden diary, to try the reader offline.</description>
    <item>
      <title>The beans have reached the top of their poles</title>
      <link>https://allotment.example.com/beans</link>
      <pubDate>Tue, 16 Jun 2026 09:30:00 GMT</pubDate>
      <description><![CDATA[<p>Pinch out the tips now, and the plants put their strength into <em>pods</em>. Water at the roots, as in <a href="/watering">the note on watering</a>.</p>]]></description>
    </item>
    <item>
      <title>Sponsored: the last trowel you will ever buy</title>
      <link>https://allotment.example.com/trowel</link>
      <pubDate>Tue, 16 Jun 2026 08:00:00 GMT</pubDate>
      <description>The keyword filter keeps this one off the page.</description>
    </item>
    <item>
      <title>Sorrel soup with crème fraîche</title>
      <link>https://allotment.example.com/soup</link>
      <pubDate>Sun, 14 Jun 2026 12:15:00 GMT</pubDate>
      <description><![CDATA[<ol><li>Soften an onion in butter.</li><li>Simmer two potatoes in stock.</li><li>Add the sorrel last, and blend.</li></ol>]]></description>
    </item>
    <item>
      <title>Slugs &amp; what to do about them</title>
      <link>https://allotment.example.com/slugs</link>
      <pubDate>Sun, 14 Jun 2026 07:45:00 GMT</pubDate>
      <description><![CDATA[<p>Lay a plank beside the lettuces, and lift it each morning.</p>]]></description>
      <enclosure url="https://allotment.example.com/slugs.mp3" type="audio/mpeg" length="4200000"/>
    </item>
  </channel>
</rss>
