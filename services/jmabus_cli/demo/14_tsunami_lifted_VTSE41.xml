<?xml version="1.0" encoding="UTF-8"?>
<!-- Fiction, written for the jmabus demo. JMA never issued this telegram. -->
<Report xmlns="http://xml.kishou.go.jp/jmaxml1/">
 <Control>
  <Title>津波警報・注意報・予報a</Title>
  <DateTime>2026-06-01T03:00:25Z</DateTime>
  <Status>通常</Status>
  <EditorialOffice>気象庁本庁</EditorialOffice>
  <PublishingOffice>気象庁</PublishingOffice>
 </Control>
 <Head xmlns="http://xml.kishou.go.jp/jmaxml1/informationBasis1/">
  <Title>津波予報</Title>
  <ReportDateTime>2026-06-01T12:00:25+09:00</ReportDateTime>
  <TargetDateTime>2026-06-01T12:00:25+09:00</TargetDateTime>
  <EventID>20260601115956</EventID>
  <InfoType>発表</InfoType>
  <Serial/>
  <InfoKind>津波警報・注意報・予報</InfoKind>
  <InfoKindVersion>1.0_1</InfoKindVersion>
  <Headline>
   <Text>【架空のデモ】津波警報と津波注意報をすべて解除しました。</Text>
  </Headline>
 </Head>
 <Body xmlns="http://xml.kishou.go.jp/jmaxml1/body/seismology1/" xmlns:jmx_eb="http://xml.kishou.go.jp/jmaxml1/elementBasis1/">
  <Tsunami>
   <Forecast>
    <CodeDefine>
     <Type xpath="Item/Area/Code">津波予報区</Type>
     <Type xpath="Item/Category/Kind/Code">警報等情報要素／津波警報・注意報・予報</Type>
     <Type xpath="Item/Category/LastKind/Code">警報等情報要素／津波警報・注意報・予報</Type>
    </CodeDefine>
    <Item>
     <Area><Name>宮崎県</Name><Code>760</Code></Area>
     <Category>
      <Kind><Name>警報解除</Name><Code>50</Code></Kind>
      <LastKind><Name>津波警報</Name><Code>51</Code></LastKind>
     </Category>
    </Item>
    <Item>
     <Area><Name>高知県</Name><Code>610</Code></Area>
     <Category>
      <Kind><Name>津波注意報解除</Name><Code>60</Code></Kind>
      <LastKind><Name>津波注意報</Name><Code>62</Code></LastKind>
     </Category>
    </Item>
   </Forecast>
  </Tsunami>
  <Earthquake>
   <OriginTime>2026-06-01T11:59:50+09:00</OriginTime>
   <ArrivalTime>2026-06-01T11:59:56+09:00</ArrivalTime>
   <Hypocenter>
    <Area>
     <Name>日向灘</Name>
     <Code type="震央地名">791</Code>
     <jmx_eb:Coordinate description="北緯３２．０度　東経１３１．９度　深さ　２０ｋｍ">+32.0+131.9-20000/</jmx_eb:Coordinate>
    </Area>
   </Hypocenter>
   <jmx_eb:Magnitude type="Mj" description="Ｍ７．２">7.2</jmx_eb:Magnitude>
  </Earthquake>
  <Comments>
   <WarningComment codeType="固定付加文">
    <Text>現在、大津波警報・津波警報・津波注意報を発表している沿岸はありません。</Text>
    <Code>0107</Code>
   </WarningComment>
  </Comments>
 </Body>
</Report>
