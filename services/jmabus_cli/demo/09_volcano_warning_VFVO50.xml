<?xml version="1.0" encoding="UTF-8"?>
<!-- Fiction, written for the jmabus demo. JMA never issued this telegram. -->
<Report xmlns="http://xml.kishou.go.jp/jmaxml1/">
 <Control>
  <Title>噴火警報・予報</Title>
  <DateTime>2026-06-01T03:00:14Z</DateTime>
  <Status>通常</Status>
  <EditorialOffice>福岡管区気象台</EditorialOffice>
  <PublishingOffice>福岡管区気象台 鹿児島地方気象台</PublishingOffice>
 </Control>
 <Head xmlns="http://xml.kishou.go.jp/jmaxml1/informationBasis1/">
  <Title>火山名  諏訪之瀬島  噴火警報（火口周辺）</Title>
  <ReportDateTime>2026-06-01T12:00:14+09:00</ReportDateTime>
  <TargetDateTime>2026-06-01T12:00:14+09:00</TargetDateTime>
  <EventID>511</EventID>
  <InfoType>発表</InfoType>
  <Serial/>
  <InfoKind>噴火警報・予報</InfoKind>
  <InfoKindVersion>1.0_0</InfoKindVersion>
  <Headline>
   <Text>【架空のデモ】諏訪之瀬島の噴火警戒レベルを１から３（入山規制）に引き上げました。</Text>
   <Information type="噴火警報・予報（対象火山）">
    <Item>
     <Kind>
      <Name>レベル３（入山規制）</Name>
      <Code>13</Code>
      <Condition>引上げ</Condition>
     </Kind>
     <LastKind>
      <Name>レベル１（活火山であることに留意）</Name>
      <Code>11</Code>
      <Condition/>
     </LastKind>
     <Areas codeType="火山名">
      <Area><Name>諏訪之瀬島</Name><Code>511</Code></Area>
     </Areas>
    </Item>
   </Information>
   <Information type="噴火警報・予報（対象市町村等）">
    <Item>
     <Kind>
      <Name>火口周辺警報</Name>
      <Code>02</Code>
      <Condition>発表</Condition>
     </Kind>
     <LastKind>
      <Name>噴火予報</Name>
      <Code>05</Code>
      <Condition/>
     </LastKind>
     <Areas codeType="気象・地震・火山情報／市町村等">
      <Area><Name>鹿児島県十島村</Name><Code>4630400</Code></Area>
     </Areas>
    </Item>
   </Information>
   <Information type="噴火警報・予報（対象市町村の防災対応等）">
    <Item>
     <Kind>
      <Name>火口周辺警報：入山規制等</Name>
      <Code>43</Code>
      <Condition>発表</Condition>
     </Kind>
     <LastKind>
      <Name>活火山であることに留意</Name>
      <Code>45</Code>
      <Condition/>
     </LastKind>
     <Areas codeType="気象・地震・火山情報／市町村等">
      <Area><Name>鹿児島県十島村</Name><Code>4630400</Code></Area>
     </Areas>
    </Item>
   </Information>
  </Headline>
 </Head>
 <Body xmlns="http://xml.kishou.go.jp/jmaxml1/body/volcanology1/">
  <VolcanoInfo type="噴火警報・予報（対象火山）">
   <Item>
    <Kind>
     <Name>レベル３（入山規制）</Name>
     <Code>13</Code>
     <Condition>引上げ</Condition>
    </Kind>
    <LastKind>
     <Name>レベル１（活火山であることに留意）</Name>
     <Code>11</Code>
     <Condition/>
    </LastKind>
    <Areas codeType="火山名">
     <Area>
      <Name>諏訪之瀬島</Name>
      <Code>511</Code>
      <Coordinate description="北緯２９度３８．３０分　東経１２９度４２．８３分　標高７９６ｍ">+2938.30+12942.83+796/</Coordinate>
     </Area>
    </Areas>
   </Item>
  </VolcanoInfo>
  <VolcanoInfo type="噴火警報・予報（対象市町村等）">
   <Item>
    <Kind>
     <Name>火口周辺警報</Name>
     <Code>02</Code>
     <Condition>発表</Condition>
    </Kind>
    <LastKind>
     <Name>噴火予報</Name>
     <Code>05</Code>
     <Condition/>
    </LastKind>
    <Areas codeType="気象・地震・火山情報／市町村等">
     <Area><Name>鹿児島県十島村</Name><Code>4630400</Code></Area>
    </Areas>
   </Item>
  </VolcanoInfo>
  <VolcanoInfo type="噴火警報・予報（対象市町村の防災対応等）">
   <Item>
    <Kind>
     <Name>火口周辺警報：入山規制等</Name>
     <Code>43</Code>
     <Condition>発表</Condition>
    </Kind>
    <LastKind>
     <Name>活火山であることに留意</Name>
     <Code>45</Code>
     <Condition/>
    </LastKind>
    <Areas codeType="気象・地震・火山情報／市町村等">
     <Area><Name>鹿児島県十島村</Name><Code>4630400</Code></Area>
    </Areas>
   </Item>
  </VolcanoInfo>
  <VolcanoInfoContent>
   <VolcanoHeadline>【架空のデモ】諏訪之瀬島の噴火警戒レベルを１から３（入山規制）に引き上げました。</VolcanoHeadline>
   <VolcanoActivity>　御岳火口で爆発が続き、噴煙が火口縁上２５００ｍに達した、という想定です。</VolcanoActivity>
   <VolcanoPrevention>　火口から２ｋｍ以内には大きな噴石が飛ぶおそれがあります。立ち入らないでください。</VolcanoPrevention>
  </VolcanoInfoContent>
 </Body>
</Report>
